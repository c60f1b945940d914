#include "stages/cartoon/sketch.h"

#include <cmath>

#include "stages/cartoon/texture.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/cartoon/sketch.cpp"
#include <hwy/foreach_target.h>

#include "stages/cartoon/layers-inl.h"
#include "stages/cartoon/tone-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// Each medium gives the share of the paper's light that its tone leaves.

// Tone as a pencil texture raised to a power (Lu, Xu and Jia, 2012). Strokes in one direction make
// the light tones, and a second layer crosses them in the shadows.
struct Graphite {
  static constexpr float kFaintLine = 0.3F;

  [[nodiscard]] HWY_INLINE Floats operator()(Floats lightness, int x, int y) const {
    constexpr float kPaper = 0.88F;  // What is lighter gets no graphite.
    // Optical densities, as powers of two. The darkest is dark grey, as graphite is.
    constexpr float kFirstLayer = 0.55F;
    constexpr float kDarkest = 3.2F;
    constexpr float kSlopeFromPaper = 0.22F;  // Over the mean slope. Light skin stays light.
    const Floats depth = ramp(lightness, kPaper, 0);
    const Floats density =
        depth * hn::MulAdd(depth * depth, all(1 - kSlopeFromPaper), all(kSlopeFromPaper)) *
        all(kDarkest * shading);
    const Floats first = hn::Min(density, all(kFirstLayer));
    return fast_exp2(
        hn::Neg(hn::MulAdd(first, hn::LoadU(kFloat, textures[0].at(x, y)),
                           (density - first) * hn::LoadU(kFloat, textures[1].at(x, y)))));
  }

  const Textures& textures;
  float shading;
};

// Parallel lines that widen as the tone darkens. A second set crosses them, and closes to black.
struct Hatching {
  static constexpr float kFaintLine = 0.65F;

  [[nodiscard]] HWY_INLINE Floats operator()(Floats lightness, int x, int y) const {
    // The lightnesses at which each set begins and is at its widest.
    constexpr float kFirstFrom = 0.72F;
    constexpr float kFirstTo = 0.2F;
    constexpr float kFirstCover = 0.58F;
    constexpr float kSecondFrom = 0.33F;
    constexpr float kSecondTo = 0.16F;
    const Floats column = hn::Iota(kFloat, static_cast<float>(x));
    const auto row = static_cast<float>(y);
    const Floats first =
        covered(column + all(row) + hn::LoadU(kFloat, textures[0].at(x, y)),
                ramp(lightness, kFirstFrom, kFirstTo) * all(kFirstCover * shading));
    const Floats second =
        covered(column - all(row) + hn::LoadU(kFloat, textures[1].at(x, y)),
                ramp(lightness, kSecondFrom, kSecondTo) * all((1 + footprint) * shading));
    return (all(1) - first) * (all(1) - second);
  }

  // How much of the pixel lies on lines that cover that share of the paper: a box filter's overlap.
  [[nodiscard]] HWY_INLINE Floats covered(Floats position, Floats share) const {
    const Floats periods = position * all(1 / period);
    const Floats distance = hn::Abs(periods - hn::Round(periods)) * all(2);
    const Floats overlap = hn::Min(share, distance + all(footprint)) -
                           hn::Max(hn::Neg(share), distance - all(footprint));
    return hn::Clamp(overlap * all(0.5F / footprint), all(0), all(1));
  }

  const Textures& textures;
  float shading;
  float period;                     // In pixels along a row.
  float footprint = 1.4F / period;  // Half of a pixel's diagonal, in half periods.
};

template <typename Medium>
void draw_with(const Medium& medium, const CartoonPlan& plan, const Tone& tone,
               const ChannelLayers& channel) {
  // Lines alone must all be firm. Where tone shows the forms, a crease needs only a touch.
  const Pen pen{.faint = std::lerp(0.8F, Medium::kFaintLine, plan.shading), .bold = 1};
  // Strokes that are too close for lines are drawn as they are, if they are so many levels darker
  // than their surroundings. Text is, and freckles are not.
  constexpr float kStroke = 45;
  constexpr float kFullStroke = 75;
  constexpr float kSigmas = 3;  // Of the noise, on top.
  const float from = kStroke * tone.contrast() + kSigmas * tone.frame_noise;
  const float to = from + (kFullStroke - kStroke) * tone.contrast();
  paint_rows(
      plan, channel, pen, luma_thresholds(plan, tone), LumaCurve(plan, tone),
      [=, strength = plan.line_strength](const LayerRow& row, Floats level, Floats detail, int x)
          HWY_ATTR {
            const Floats strokes = ramp(at(row.flat, x) - level, from, to) * all(strength);
            return all(1) - hn::Max(strokes, row.darkness(x) * inkable(detail));
          },
      [medium, black = plan.black, range = plan.white - plan.black](const LayerRow& row, Floats,
                                                                    Floats light, int x) HWY_ATTR {
        if (row.shading != nullptr) light *= medium(at(row.shading, x) * all(1.0F / 255), x, row.y);
        return hn::MulAdd(light, all(range), all(black));
      });
}

}  // namespace

void draw_sketch_strip(Strip& strip, const CartoonPlan& plan, const Tone& tone,
                       const Textures& textures, const BoundedImage& frame,
                       const std::array<ImageStrip, 5>& layers, const ImageStrip& output) {
  constexpr float kHatchingPeriod = 7;  // In units. Finer lines alias at 480p.
  const ChannelLayers channel(0, frame, layers, output, strip.scratch);
  if (plan.style != CartoonStyle::kInk)
    return draw_with(Graphite{textures, plan.shading}, plan, tone, channel);
  // With a whole number of pixels, every line is drawn alike, and they show no beats.
  const float period = std::round(kHatchingPeriod * static_cast<float>(plan.frame_unit));
  draw_with(Hatching{textures, plan.shading, period}, plan, tone, channel);
}

void fill_with_grey(Strip& /*strip*/, const ImageStrip& chroma) {
  for_sample_type(chroma.type, [&]<typename T>(T) HWY_ATTR {
    const int grey = (chroma.max_value + 1) / 2;
    for (int y = chroma.top; y < chroma.bottom; ++y)
      std::fill_n(chroma.row<T>(y), chroma.width, static_cast<T>(grey));
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(draw_sketch_strip);
HWY_EXPORT(fill_with_grey);

namespace {

// The factors by which each layer of strokes, and the paper's tooth, vary the graphite's density.
Textures make_graphite(int side, double unit) {
  // Sigmas, in units. The width grows more slowly than the frame, or the strokes would look
  // blurred.
  constexpr double kWidth = 0.55;
  constexpr double kLength = 5.5;
  constexpr float kFirstContrast = 0.6F;
  constexpr float kSecondContrast = 0.3F;  // More would break up the darks.
  const double width = kWidth * std::sqrt(unit);
  const double length = kLength * unit;
  const Texture tooth = Texture(side, 1).blurred(width);
  const auto layer = [&](unsigned seed, int slope, float contrast) {
    return Texture(side, seed)
        .blurred(width)
        .drawn_out(length, slope)
        .combined_with(tooth, [=](float stroke, float grain) {
          return std::exp2(contrast * (stroke + grain / 2) - contrast * contrast / 2);
        });
  };
  return {layer(2, 1, kFirstContrast), layer(3, -1, kSecondContrast)};
}

// How far a hand's unsteadiness moves each set of lines, in pixels.
Textures make_wobble(int side, double unit) {
  constexpr double kSigma = 6;  // Both in units.
  constexpr double kWobble = 0.5;
  const auto wobble = [=](unsigned seed) {
    return Texture(side, seed).blurred(kSigma * unit).scaled(kWobble * unit);
  };
  return {wobble(1), wobble(2)};
}

}  // namespace

PictureRef draw_sketch(Builder& builder, const CartoonPlan& plan, const Tone& tone,
                       const Layers& layers) {
  const Textures& textures =
      layers.shading == nullptr
          ? builder.value<Textures>()
          : textures_for(builder, plan,
                         plan.style == CartoonStyle::kInk ? make_wobble : make_graphite);
  return layers.frame.with_images([&](int i) {
    ImageRef output = builder.image(layers.frame.image(i)->result());
    if (i == 0) {
      builder.add_kernel("sketch", FBL_DISPATCH(draw_sketch_strip), std::cref(plan),
                         std::cref(tone), std::cref(textures), reads(layers.frame.image(0)),
                         layers.inputs(plan, 0), writes(output));
    } else {
      builder.add_kernel("sketch", FBL_DISPATCH(fill_with_grey), writes(output));
    }
    return output;
  });
}

}  // namespace fbl
#endif
