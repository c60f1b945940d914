#include "effect.h"

#include <cstddef>

namespace cli {
namespace {

// The even (0) or odd (1) rows.
void select_field(fbl_plane& plane, int parity) {
  if (plane.data == nullptr) return;
  plane.data = static_cast<std::byte*>(plane.data) + parity * plane.stride;
  plane.stride *= 2;
  plane.height = (plane.height + 1 - parity) / 2;
}

Picture field_of(Picture picture, int parity) {
  for (fbl_plane& plane : picture.frame.planes) select_field(plane, parity);
  if (picture.alpha) select_field(*picture.alpha, parity);
  // The odd field of a 4:2:0 frame that is two rows high has no chroma.
  if (picture.frame.planes[1].height == 0) {
    picture.frame.color_model = FBL_COLOR_GRAY;
    picture.frame.chroma_shift_x = picture.frame.chroma_shift_y = 0;
  }
  return picture;
}

}  // namespace

Effect::Effect(const EffectSettings& settings) : settings_(settings) {
  for (fastbilateral::Filter& filter : filters_) filter.set_options(settings.smoothing);
}

void Effect::apply(const Picture& picture) {
  if (!picture.interlaced || picture.frame.planes[0].height < 2) return apply(picture, filters_[0]);
  for (const int parity : {0, 1}) apply(field_of(picture, parity), filters_.at(parity));
}

void Effect::reset_history() {
  for (fastbilateral::Filter& filter : filters_) filter.reset();
}

void Effect::apply(const Picture& picture, fastbilateral::Filter& filter) const {
  if (!settings_.draws_cartoon) {
    fbl_options options = settings_.smoothing;
    options.transfer = picture.transfer;
    filter.set_options(options);
    return picture.alpha ? filter.frame_alpha(picture.frame, *picture.alpha)
                         : filter.frame(picture.frame);
  }
  fbl_cartoon_options options = settings_.cartoon;
  options.transfer = picture.transfer;
  return picture.alpha ? filter.cartoon_alpha(options, picture.frame, *picture.alpha)
                       : filter.cartoon(options, picture.frame);
}

}  // namespace cli
