#include "stages/region_mask.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/region_mask.cpp"
#include <hwy/foreach_target.h>

#include "image/samples-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

HWY_INLINE Floats number(int value) { return all(static_cast<float>(value)); }

// The share of the filtered picture along a row of a channel, from sample `left` on. A subsampled
// sample is as far from a region as its furthest pixel, so that no pixel beyond the feather
// changes.
void fill_mask_row(const Regions& regions, const Rect& frame, const Subsampling& chroma, int left,
                   int y, int width, float* HWY_RESTRICT mask) {
  std::fill_n(mask, round_up(width, kLanes), 0.0F);
  const int feather = regions.feather;
  const int top = std::max(chroma.y.first_pixel(y), 0);
  const int bottom = std::min(chroma.y.last_pixel(y), frame.bottom - 1);
  for (const auto& [region, strength] : regions.list) {
    const int down = std::max({region.top - top, bottom - (region.bottom - 1), 0});
    if (down > feather) continue;
    const int begin = std::max(0, chroma.x.sample_at(region.left - feather) - left);
    const int end = std::min(width, chroma.x.sample_at(region.right + feather) + 1 - left);
    for (int x = begin / kLanes * kLanes; x < end; x += kLanes) {
      const Floats first = hn::MulSub(hn::Iota(kFloat, static_cast<float>(left + x)),
                                      number(1 << chroma.x.shift), number(chroma.x.lead));
      const Floats last = hn::Min(first + number(chroma.x.shift), number(frame.right - 1));
      const Floats across = hn::ZeroIfNegative(
          hn::Max(number(region.left) - hn::Max(first, all(0)), last - number(region.right - 1)));
      const Floats distance = hn::Sqrt(hn::MulAdd(across, across, number(down * down)));
      const Floats t =
          hn::IfThenElseZero(distance <= number(feather), all(1) - distance / number(feather + 1));
      const Floats smoothstep = t * t * hn::NegMulAdd(all(2), t, all(3));
      hn::Store(hn::Max(smoothstep * all(strength), hn::Load(kFloat, mask + x)), kFloat, mask + x);
    }
  }
}

}  // namespace

void fill_mask(Strip& /*strip*/, const Regions& regions, const Rect& frame,
               const Subsampling& chroma, const ImageStrip& mask) {
  for (int y = mask.top; y < mask.bottom; ++y) {
    fill_mask_row(regions, frame, chroma, mask.area.left, mask.area.top + y, mask.width,
                  mask.row<float>(y));
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(fill_mask);

ImageRef region_mask(Builder& builder, const Regions& regions, const PictureRef& picture,
                     int channel) {
  const Rect frame{0, 0, picture.image(0)->width, picture.image(0)->height};
  ImageRef mask = builder.image(picture.image(channel)->float_map());
  builder
      .add_kernel("region mask", FBL_DISPATCH(fill_mask), std::cref(regions), frame,
                  picture.subsampling_of(channel), writes(mask))
      .inputs = {reads(picture.image(channel))};  // So that it runs no sooner than that is made.
  return mask;
}

}  // namespace fbl
#endif
