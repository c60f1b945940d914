#include "image/frame.h"

#include <algorithm>

#include "base/error.h"

namespace fbl {
namespace {

void validate_chroma(const Frame& frame) {
  Plane subsampled = frame.planes[0];
  subsampled.width = frame.chroma.x.samples(frame.width());
  subsampled.height = frame.chroma.y.samples(frame.height());
  if (frame.planes[1].height == frame.chroma.y.sample_at(frame.height())) {
    subsampled.height = frame.planes[1].height;
  }
  for (const Plane& chroma : {frame.planes[1], frame.planes[2]}) {
    validate(chroma, "a chroma plane");
    require_same_size(chroma, "a chroma plane", subsampled, "the subsampled luma");
    require_same_samples(chroma, "a chroma plane", subsampled, "the luma");
  }
}

void validate_rgb(const Frame& frame) {
  for (const Plane& channel : frame.planes) {
    validate(channel, "an RGB channel");
    require_same_size(channel, "an RGB channel", frame.planes[0], "red");
    require_same_samples(channel, "an RGB channel", frame.planes[0], "red");
  }
  const auto& [red, green, blue] = frame.planes;
  require(red.data != green.data && green.data != blue.data && blue.data != red.data,
          "two RGB channels are the same memory");
}

Frame gray_if_chroma_is_empty(const Frame& frame) {
  if (frame.model != ColorModel::kYuv || frame.planes[1].height > 0) return frame;
  return {.planes = {frame.planes[0]},
          .limited_range = frame.limited_range,
          .parity = frame.parity,
          .alpha = frame.alpha,
          .luma_source = frame.luma_source};
}

}  // namespace

bool Frame::has_same_format_as(const Frame& other) const {
  return model == other.model && chroma == other.chroma && limited_range == other.limited_range &&
         std::ranges::equal(planes, other.planes, &Plane::has_same_format_as) &&
         alpha.has_same_format_as(other.alpha) && luma_source.has_same_format_as(other.luma_source);
}

Frame Frame::cropped(const Rect& area) const {
  Frame part = *this;
  part.planes[0] = planes[0].cropped(area);
  if (luma_source.data != nullptr) part.luma_source = luma_source.cropped(area);
  if (alpha.data != nullptr) part.alpha = alpha.cropped(area);
  part.chroma = {chroma.x.from(area.left), chroma.y.from(area.top)};
  const Rect samples = chroma.samples_in(area, planes[1].height);
  for (int i = 1; i < plane_count(); ++i) part.planes[i] = planes[i].cropped(samples);
  return gray_if_chroma_is_empty(part);
}

Frame Frame::field(int which) const {
  Frame part = *this;
  part.parity = which;
  for (int i = 0; i < plane_count(); ++i) part.planes[i] = planes[i].field(which);
  if (luma_source.data != nullptr) part.luma_source = luma_source.field(which);
  if (alpha.data != nullptr) part.alpha = alpha.field(which);
  return gray_if_chroma_is_empty(part);
}

void validate(const Frame& frame) {
  validate(frame.planes[0], "the frame's first plane");
  require(frame.planes[0].type != SampleType::kF32, "a frame must have integer samples");
  const int most_shift = frame.model == ColorModel::kYuv ? 1 : 0;
  require_in_range("chroma_shift_x", frame.chroma.x.shift, 0, most_shift);
  require_in_range("chroma_shift_y", frame.chroma.y.shift, 0, most_shift);
  if (frame.model == ColorModel::kYuv) validate_chroma(frame);
  if (frame.model == ColorModel::kRgb) validate_rgb(frame);
  if (frame.alpha.data == nullptr) return;
  validate(frame.alpha, "the alpha");
  require_same_size(frame.alpha, "the alpha", frame.planes[0], "the frame");
  require_same_samples(frame.alpha, "the alpha", frame.planes[0], "the frame");
}

}  // namespace fbl
