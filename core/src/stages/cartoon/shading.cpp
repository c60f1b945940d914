#include "stages/cartoon/shading.h"

#include "stages/bilateral.h"
#include "stages/blur.h"
#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/cartoon/shading.cpp"
#include <hwy/foreach_target.h>

#include "image/resample-inl.h"
#include "stages/cartoon/quantisation-inl.h"
#include "stages/cartoon/tone-inl.h"
#include "stages/exposure/gain_curve-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

void undo_tone_curve(Strip& strip, const CartoonPlan& plan, const Tone& tone, const Image& flat,
                     const Image& band_strength, const Image& base, const ImageStrip& lightness) {
  ResampledRows strength_rows(band_strength, {2, 2}, strip.scratch);
  const LumaCurve curve(plan, tone);
  const SoftQuantiser quantise(plan, tone);
  const GainCurve gain = tone.brightening;
  const float black = plan.black;
  const float scale = 255 / (plan.white - black);
  for (int y = lightness.top; y < lightness.bottom; ++y) {
    const float* levels = flat.row<float>(y);
    const float* strengths = strength_rows.row(y);
    const std::uint8_t* bases = gain.brightens() ? base.row<std::uint8_t>(y) : nullptr;
    store_row(lightness.row<std::uint8_t>(y), round_up(lightness.width, kLanes),
              [=](int x) HWY_ATTR {
                Floats light = curve.sample(at(levels, x)) - all(black);
                if (strengths != nullptr) light = quantise(light, at(strengths, x));
                if (bases != nullptr) light *= gain_at(gain, load_floats(bases + x));
                return light * all(scale);
              });
  }
}

// Divides by the surroundings to the power of 3/8. More would draw every complexion alike.
void relate_to_surroundings(Strip& /*strip*/, const Image& lightness, const Image& surroundings,
                            const ImageStrip& relative) {
  constexpr float kDarkest = 0.14F;  // What is darker than this, such as black hair, stays black.
  fill_rows(std::array{relative}, [&](int y) HWY_ATTR {
    return [=, own = lightness.row<std::uint8_t>(y), around = surroundings.row<std::uint8_t>(y)](
               int x, Floats* out) HWY_ATTR {
      const Floats level = hn::Max(load_floats(around + x) * all(1.0F / 255), all(kDarkest));
      const Floats fourth_root = hn::Sqrt(hn::Sqrt(level));
      out[0] = load_floats(own + x) / (fourth_root * hn::Sqrt(fourth_root));
    };
  });
}

void sharpen(Strip& /*strip*/, float amount, const Image& image, const Image& blurred,
             const ImageStrip& output) {
  for (int y = output.top; y < output.bottom; ++y) {
    store_row(output.row<std::uint8_t>(y), round_up(output.width, kLanes),
              [=, own = image.row<float>(y), around = blurred.row<float>(y)](int x) HWY_ATTR {
                return hn::MulAdd(at(own, x) - at(around, x), all(amount), at(own, x));
              });
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(undo_tone_curve);
HWY_EXPORT(relate_to_surroundings);
HWY_EXPORT(sharpen);

ImageRef find_lightness(Builder& builder, const CartoonPlan& plan, const Tone& tone, ImageRef flat,
                        ImageRef band_strength, ImageRef base) {
  ImageRef lightness = image_of_bytes(builder, plan.canvas());
  builder.add_kernel("shading", FBL_DISPATCH(undo_tone_curve), std::cref(plan), std::cref(tone),
                     reads(flat), reads(band_strength, Scaling{2, 2}), reads(base),
                     writes(lightness));
  return lightness;
}

ImageRef find_sketch_lightness(Builder& builder, const CartoonPlan& plan, ImageRef lightness) {
  // The surroundings are about half a face wide, in units, and end at an outline.
  constexpr double kSurroundingsSigma = 24;
  constexpr double kSurroundingsRange = 50;
  constexpr double kSharpeningSigma = 2.2;  // In units.
  // Hatching is coarser than graphite, and needs more help to show a small feature.
  constexpr float kForHatching = 0.9F;
  constexpr float kForGraphite = 0.55F;
  const float sharpening = plan.style == CartoonStyle::kInk ? kForHatching : kForGraphite;

  Options wide;
  wide.sigma_spatial = kSurroundingsSigma * plan.unit;
  wide.sigma_range = kSurroundingsRange;
  PictureRef picture;
  picture.push_back({lightness});
  ImageRef surroundings = bilateral_filter(builder, picture, wide).image(0);
  ImageRef relative = builder.image(plan.canvas());
  builder.add_kernel("shading", FBL_DISPATCH(relate_to_surroundings), reads(lightness),
                     reads(surroundings), writes(relative));
  ImageRef blurred = gaussian_blur(builder, relative, kSharpeningSigma * plan.unit);
  ImageRef sharpened = image_of_bytes(builder, plan.canvas());
  builder.add_kernel("shading", FBL_DISPATCH(sharpen), sharpening, reads(relative), reads(blurred),
                     writes(sharpened));
  return sharpened;
}

}  // namespace fbl
#endif
