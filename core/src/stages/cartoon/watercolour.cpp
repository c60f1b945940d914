#include "stages/cartoon/watercolour.h"

#include "stages/blur.h"
#include "stages/cartoon/texture.h"
#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/cartoon/watercolour.cpp"
#include <hwy/foreach_target.h>

#include "image/resample-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// The pigment's density, less 1, on the canvas.
void find_density(Strip& strip, const Texture& turbulence, const Texture& tide_lines,
                  const Image& lightness, const Image& blurred, const Image& band_strength,
                  const ImageStrip& density) {
  constexpr float kThinning = 0.22F;
  // For each level that the dark side of an edge lies under its surroundings.
  constexpr float kRimGain = 0.035F;
  constexpr float kDarkestRim = 0.5F;
  constexpr float kLightestRim = 0.15F;  // More looks like a sharpened photograph.
  ResampledRows strength_rows(band_strength, {2, 2}, strip.scratch);
  fill_rows(std::array{density}, [&](int y) HWY_ATTR {
    return [&, y, own = lightness.row<std::uint8_t>(y), around = blurred.row<float>(y),
            strengths = strength_rows.row(y)](int x, Floats* out) HWY_ATTR {
      const Floats rim = hn::Clamp((at(around, x) - load_floats(own + x)) * all(kRimGain),
                                   all(-kLightestRim), all(kDarkestRim));
      // Thin washes and their tide lines belong on plain ground. They would lighten and scar a
      // face.
      const Floats water = hn::MulAdd(all(1) - at(strengths, x),
                                      hn::LoadU(kFloat, tide_lines.at(x, y)) - all(kThinning),
                                      hn::LoadU(kFloat, turbulence.at(x, y)));
      out[0] = rim + water;
    };
  });
}

// Equation 1 of the paper: a colour C at the density d becomes C - (C - C^2)(d - 1).
void wash_luma(Strip& strip, const CartoonPlan& plan, const Texture& grain, const Image& painted,
               const Image& density, const ImageStrip& output) {
  // Watercolour has no true black, and the paper's relief shows even where it is bare.
  constexpr float kBlackest = 0.05F;
  constexpr float kShadows = 0.3F;  // Only what is darker is lifted, so skin keeps its tone.
  constexpr float kRelief = 0.15F;
  constexpr float kPaper = 0.99F;
  ResampledRows density_rows(density, plan.from_canvas(0), strip.scratch);
  const float range = plan.white - plan.black;
  const float black = plan.black;
  const float peak = plan.peak;
  for (int y = output.top; y < output.bottom; ++y) {
    const float* densities = density_rows.row(y);
    for_sample_type(output.type, [&]<typename T>(T) HWY_ATTR {
      store_row(
          output.row<T>(y), output.width, [=, &grain, samples = painted.row<T>(y)](int x) HWY_ATTR {
            const Floats paint = (load_floats(samples + x) - all(black)) * all(kPaper / range);
            const Floats colour = hn::MulAdd(ramp(paint, kShadows, 0), all(kBlackest), paint);
            const Floats grains = hn::LoadU(kFloat, grain.at(x, y));
            const Floats room = hn::ZeroIfNegative(hn::NegMulAdd(colour, colour, colour));
            const Floats washed =
                hn::NegMulAdd(room, at(densities, x) + grains,
                              hn::NegMulAdd(grains * colour, all(kRelief), colour));
            return hn::Clamp(hn::MulAdd(washed, all(range), all(black)), all(black), all(peak));
          });
    });
  }
}

// Chroma is a difference of colours, so it is scaled by the slope of that equation.
void wash_chroma(Strip& strip, const CartoonPlan& plan, float paper_tint,
                 const BoundedImage& painted, const Image& lightness, const Image& density,
                 const ImageStrip& output) {
  constexpr float kThinWash = 190;  // From this lightness on, the paper's colour shows through.
  ResampledRows lightness_rows(lightness, plan.from_canvas(1), strip.scratch);
  ResampledRows density_rows(density, plan.from_canvas(1), strip.scratch);
  const ChromaRange range = plan.chroma_range(painted);
  const float grey = range.grey;
  const float tint = paper_tint * std::min(plan.saturation, 1.0F) * grey / 128;
  for (int y = output.top; y < output.bottom; ++y) {
    const float* levels = lightness_rows.row(y);
    const float* densities = density_rows.row(y);
    for_sample_type(output.type, [&]<typename T>(T) HWY_ATTR {
      store_row(output.row<T>(y), output.width, [=, samples = painted.row<T>(y)](int x) HWY_ATTR {
        const Floats slope = hn::MulAdd(hn::MulSub(at(levels, x), all(2.0F / 255), all(1)),
                                        at(densities, x), all(1));
        const Floats paper = hn::MulAdd(ramp(at(levels, x), kThinWash, 255), all(tint), all(grey));
        return hn::Clamp(hn::MulAdd(load_floats(samples + x) - all(grey), slope, paper),
                         all(range.low), all(range.high));
      });
    });
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(find_density);
HWY_EXPORT(wash_luma);
HWY_EXPORT(wash_chroma);

namespace {

enum PigmentTexture { kTurbulence, kTideLines, kGrain };

// Changes of density. The grain is for the frame, and the others are for the canvas.
Textures make_pigment(int side, double unit) {
  // In units. The canvas's are always near a pixel.
  constexpr double kPuddleSigma = 22;
  constexpr double kBloomSigma = 3.5;
  constexpr double kGrainSigma = 0.8;
  constexpr float kPuddleDensity = 0.1F;
  constexpr float kBloomDensity = 0.04F;
  constexpr float kGrainDensity = 0.04F;
  const auto turbulence = [](float puddle, float bloom) {
    return kBloomDensity * bloom - kPuddleDensity * puddle;
  };
  // A puddle that dries pushes its pigment out to a line, which is sharp on its inner side.
  const auto tide_line = [](float puddle, float bloom) {
    // In deviations of the puddles' depth.
    constexpr float kShore = 0.4F;
    constexpr float kRaggedness = 0.12F;
    constexpr float kInnerWidth = 0.04F;
    constexpr float kOuterWidth = 0.33F;
    constexpr float kDensity = 0.4F;
    constexpr float kMeanDensity = 0.05F;
    const float outside = std::max(kShore - puddle - kRaggedness * bloom, 0.0F);
    return kDensity * std::min(outside / kInnerWidth, 1.0F) * std::exp(-outside / kOuterWidth) -
           kMeanDensity;
  };
  const Texture puddles = Texture(side, 1).blurred(kPuddleSigma);
  const Texture blooms = Texture(side, 2).blurred(kBloomSigma);
  return {puddles.combined_with(blooms, turbulence), puddles.combined_with(blooms, tide_line),
          Texture(side, 3).blurred(kGrainSigma * unit).scaled(kGrainDensity)};
}

}  // namespace

PictureRef add_pigment(Builder& builder, const CartoonPlan& plan, const PictureRef& painted,
                       ImageRef lightness, ImageRef band_strength) {
  constexpr double kRimSigma = 3;                      // In units.
  constexpr std::array kPaperTint{0.0F, -4.0F, 1.5F};  // Cream, in 8-bit U and V.
  const Textures& textures = textures_for(builder, plan, make_pigment);
  ImageRef blurred = gaussian_blur(builder, lightness, kRimSigma * plan.unit);
  ImageRef density = builder.image(plan.canvas());
  builder.add_kernel("pigment", FBL_DISPATCH(find_density), std::cref(textures[kTurbulence]),
                     std::cref(textures[kTideLines]), reads(lightness), reads(blurred),
                     reads(band_strength, Scaling{2, 2}), writes(density));
  return painted.with_images([&](int i) {
    const Scaling scaling = plan.from_canvas(i);
    ImageRef output = builder.image(painted.image(i)->result());
    if (i == 0) {
      builder.add_kernel("pigment", FBL_DISPATCH(wash_luma), std::cref(plan),
                         std::cref(textures[kGrain]), reads(painted.image(0)),
                         reads(density, scaling), writes(output));
    } else {
      builder.add_kernel("pigment", FBL_DISPATCH(wash_chroma), std::cref(plan), kPaperTint[i],
                         reads(painted.image(i)), reads(lightness, scaling),
                         reads(density, scaling), writes(output));
    }
    return output;
  });
}

}  // namespace fbl
#endif
