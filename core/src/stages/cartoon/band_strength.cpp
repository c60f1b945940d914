#include "stages/cartoon/band_strength.h"

#include "stages/blur.h"
#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/cartoon/band_strength.cpp"
#include <hwy/foreach_target.h>

#include "image/float_rows-inl.h"
#include "stages/cartoon/tone-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// The lesser of two slopes, or 0 if they have opposite signs.
HWY_INLINE Floats minmod(Floats a, Floats b) {
  return hn::Max(hn::Min(a, b), hn::Min(hn::Max(a, b), all(0)));
}

}  // namespace

// The shading's slopes across and down, and their length, in the canvas's levels. Each is the
// minmod of two differences that share no sample, so an edge does not count.
void find_shading_slopes(Strip& strip, const Image& levels, const ChannelStrips& slopes) {
  auto* padded = strip.scratch.take<float>(levels.width + 2 * kFloatRowPadding);
  fill_rows(slopes, [&](int y) HWY_ATTR {
    float* row = padded + kLanes + 2;
    std::copy_n(levels.row<float>(y), levels.width, row);
    pad_row(row, levels.width, 2, kLanes + 2);
    return [row, column = std::array{clamped_row(levels, y - 2), clamped_row(levels, y - 1),
                                     clamped_row(levels, y + 1), clamped_row(levels, y + 2)}](
               int x, Floats* out) HWY_ATTR {
      out[0] = minmod(at(row, x - 1) - at(row, x - 2), at(row, x + 2) - at(row, x + 1));
      out[1] = minmod(at(column[1], x) - at(column[0], x), at(column[3], x) - at(column[2], x));
      out[2] = hn::Sqrt(hn::MulAdd(out[0], out[0], out[1] * out[1]));
    };
  });
}

void rate_shading(Strip& /*strip*/, const CartoonPlan& plan, const ChannelStrips& slopes,
                  const ImageStrip& strengths) {
  // In levels for each unit. A ramp from black to white across the frame is steeper than both.
  constexpr float kWallSlope = 0.12F;
  constexpr float kFormSlope = 0.22F;
  // Slopes cancel over mottled ground, but also over a round face, so their lengths count a little.
  constexpr float kShareOfLength = 0.3F;
  const auto per_unit = static_cast<float>(plan.unit / 4);
  fill_rows(std::array{strengths}, [&](int y) HWY_ATTR {
    return [=, across = slopes[0].row<float>(y), down = slopes[1].row<float>(y),
            lengths = slopes[2].row<float>(y)](int x, Floats* out) HWY_ATTR {
      const Floats net =
          hn::Sqrt(hn::MulAdd(at(across, x), at(across, x), at(down, x) * at(down, x)));
      const Floats slope = hn::MulAdd(at(lengths, x) - net, all(kShareOfLength), net);
      out[0] = ramp(slope * all(per_unit), kWallSlope, kFormSlope);
    };
  });
}

// From the canvas's levels to those that are painted, where the bands are evenly spaced.
void find_painted_levels(Strip& /*strip*/, const CartoonPlan& plan, const Tone& tone,
                         const Image& flat, const ImageStrip& levels) {
  fill_rows(std::array{levels}, [&](int y) HWY_ATTR {
    return [curve = LumaCurve(plan, tone), white = 255 * tone.brightness, row = flat.row<float>(y)](
               int x, Floats* out) HWY_ATTR { out[0] = curve.lightness(at(row, x)) * all(white); };
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(find_painted_levels);
HWY_EXPORT(find_shading_slopes);
HWY_EXPORT(rate_shading);

ImageRef find_band_strength(Builder& builder, const CartoonPlan& plan, const Tone& tone,
                            ImageRef flat) {
  // In units at a quarter of the size. With less, a band that fades out leaves a ring.
  constexpr double kWindowSigma = 3.5;
  ImageRef blocks = downsample(builder, flat, 2, 2);
  ImageRef levels = builder.image(blocks->like());
  builder.add_kernel("band strength", FBL_DISPATCH(find_painted_levels), std::cref(plan),
                     std::cref(tone), reads(blocks), writes(levels));
  ChannelMaps slopes;
  for (ImageRef& slope : slopes) slope = builder.image(levels->like());
  builder.add_kernel("band strength", FBL_DISPATCH(find_shading_slopes), reads(levels, 2),
                     writes(slopes));
  for (ImageRef& slope : slopes) slope = gaussian_blur(builder, slope, kWindowSigma * plan.unit);
  ImageRef strengths = builder.image(levels->like());
  builder.add_kernel("band strength", FBL_DISPATCH(rate_shading), std::cref(plan),
                     std::array{reads(slopes[0]), reads(slopes[1]), reads(slopes[2])},
                     writes(strengths));
  return strengths;
}

}  // namespace fbl
#endif
