#include "stages/cartoon/paint.h"

#include <cmath>

#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/cartoon/paint.cpp"
#include <hwy/foreach_target.h>

#include "image/resample-inl.h"
#include "stages/cartoon/quantisation-inl.h"
#include "stages/cartoon/tone-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// How dark a line is, from one that is only just there to the boldest.
struct Pen {
  float faint;
  float bold;
};
// Ink over paint is a shade of that paint, and a crease gets little of it.
constexpr Pen kOnPaint{.faint = 0.4F, .bold = 0.85F};
constexpr Pen kOnPaper{.faint = 0.8F, .bold = 1};

// One channel of the layers, and its output.
struct ChannelLayers {
  const BoundedImage& frame;
  const Image& canvas;
  const Image& flat;
  const Image& ink;
  const ImageStrip& output;
  Arena& scratch;
};

// A row of a coat, at the frame's size.
struct LayerRow {
  const float* canvas;
  const float* flat;
  const float* ink;
  float detail_threshold;
  Pen pen;

  // The detail to restore: what flattening removed and is too strong to be noise or texture, such
  // as text and glints. Levels beyond the canvas's range are restored whole.
  [[nodiscard]] HWY_INLINE Floats detail(Floats level, int x) const {
    // Of its fourth power. Dark marks are mostly blemishes.
    constexpr float kDarkThresholdFactor = 2.7F;
    constexpr float kFineThresholdFactor = 0.7F;  // Of its square.
    constexpr float kTiny = 1e-6F;
    const Floats inside = hn::Clamp(level, all(0), all(255));
    // The canvas is steadier than the frame, whose noise must not ride on what comes back.
    const Floats finest = inside - at(canvas, x);
    const Floats square = finest * finest;
    const Floats fine = hn::MulAdd(
        finest,
        square / (square + all(kFineThresholdFactor * detail_threshold * detail_threshold + kTiny)),
        at(canvas, x) - at(flat, x));
    const Floats power = (fine * fine) * (fine * fine);
    const float least =
        detail_threshold * detail_threshold * detail_threshold * detail_threshold + kTiny;
    const Floats share = power / (power + hn::IfThenElse(fine > all(0), all(least),
                                                         all(kDarkThresholdFactor * least)));
    return hn::MulAdd(fine, share, level - inside);
  }

  // The share of the light that the lines take.
  [[nodiscard]] HWY_INLINE Floats darkness(int x) const {
    // Values of the ink. The first two are about a pixel apart at a line's border.
    constexpr float kOutside = 120;
    constexpr float kInside = 140;
    constexpr float kFaint = 132;
    constexpr float kBold = 178;
    if (ink == nullptr) return all(0);
    return ramp(at(ink, x), kOutside, kInside) *
           hn::MulAdd(ramp(at(ink, x), kFaint, kBold), all(pen.bold - pen.faint), all(pen.faint));
  }
};

// For each row of the output, finds the detail to restore, computes tint(row, level, detail, x),
// and stores paint(row, detail, tint, x). These are separate loops, since a single one would stall
// on its divisions.
template <typename Curve, typename Tint, typename Paint>
void paint_rows(const CartoonPlan& plan, const ChannelLayers& channel, Scaling scaling,
                float detail_threshold, const Curve& shared_curve, const Tint& shared_tint,
                const Paint& shared_paint) {
  const bool inked = channel.ink.data != nullptr;
  const int width = channel.output.width;
  const Pen full = plan.paper ? kOnPaper : kOnPaint;
  const Pen pen{full.faint * plan.line_strength, full.bold * plan.line_strength};
  std::array rows{ResampledRows(channel.canvas, scaling, channel.scratch),
                  ResampledRows(channel.flat, scaling, channel.scratch),
                  ResampledRows(channel.ink, scaling, channel.scratch)};
  auto* levels = channel.scratch.take<float>(width);
  auto* details = channel.scratch.take<float>(width);
  auto* tints = channel.scratch.take<float>(width);
  for (int y = channel.output.top; y < channel.output.bottom; ++y) {
    const LayerRow row{rows[0].row(y), rows[1].row(y), inked ? rows[2].row(y) : nullptr,
                       detail_threshold, pen};
    const int whole = round_up(width, kLanes);
    // Local copies cannot alias the stores, so the compiler hoists their constants out of the
    // loops.
    const Curve curve = shared_curve;
    const Tint tint = shared_tint;
    const Paint paint = shared_paint;
    load_row(channel.frame, 0, y, width, levels);
    store_row(levels, whole, [&](int x) HWY_ATTR { return curve.level(at(levels, x)); });
    store_row(details, whole, [&](int x) HWY_ATTR { return row.detail(at(levels, x), x); });
    store_row(tints, whole,
              [&](int x) HWY_ATTR { return tint(row, at(levels, x), at(details, x), x); });
    for_sample_type(channel.output.type, [&]<typename T>(T) HWY_ATTR {
      store_row(channel.output.row<T>(y), width,
                [=](int x) HWY_ATTR { return paint(row, at(details, x), at(tints, x), x); });
    });
  }
}

// How much of the ink a pixel takes. One that is lighter than its surroundings takes none, which
// spares the white of an eye and the gaps between letters.
HWY_INLINE Floats inkable(Floats detail) {
  constexpr float kCovered = 3;  // Levels.
  constexpr float kSpared = 14;
  return ramp(detail, kSpared, kCovered);
}

float exposure(const CartoonPlan& plan, const Tone& tone) {
  return std::lerp(1.0F, tone.brightness, plan.brighten);
}

void draw_on_paper(const CartoonPlan& plan, const Tone& tone, const ChannelLayers& channel) {
  // Strokes that are too close for lines are drawn as they are, if they are so many levels darker
  // than their surroundings. Text is, and freckles are not.
  constexpr float kStroke = 45;
  constexpr float kFullStroke = 75;
  constexpr float kSigmas = 2;  // Of the noise, on top.
  const float from = (kStroke + kSigmas * tone.noise) * tone.contrast();
  const float to = from + (kFullStroke - kStroke) * tone.contrast();
  paint_rows(
      plan, channel, plan.from_canvas(0), plan.detail_threshold * tone.contrast(),
      LumaCurve(plan, tone),
      [=, strength = plan.line_strength](const LayerRow& row, Floats level, Floats, int x)
          HWY_ATTR { return ramp(at(row.flat, x) - level, from, to) * all(strength); },
      [white = plan.white, black = plan.black](const LayerRow& row, Floats detail, Floats strokes,
                                               int x) HWY_ATTR {
        const Floats darkness = hn::Max(strokes, row.darkness(x) * inkable(detail));
        return hn::NegMulAdd(darkness, all(white - black), all(white));
      });
}

void paint_luma_rows(const CartoonPlan& plan, const Tone& tone, const ChannelLayers& channel) {
  if (plan.paper) return draw_on_paper(plan, tone, channel);
  const LumaCurve curve(plan, tone);
  const float black = plan.black;
  paint_rows(
      plan, channel, plan.from_canvas(0), plan.detail_threshold * tone.contrast(), curve,
      [=](const LayerRow& row, Floats, Floats detail, int x)
          HWY_ATTR { return curve.sample(at(row.flat, x) + detail) - all(black); },
      [=, quantise = SoftQuantiser(plan, tone), is_quantised = plan.quantisation_levels > 0,
       gain = exposure(plan, tone),
       most = plan.peak - black](const LayerRow& row, Floats detail, Floats light, int x) HWY_ATTR {
        if (is_quantised) light = quantise(light);
        return hn::MulAdd(hn::Clamp(light * all(gain), all(0), all(most)),
                          hn::NegMulAdd(row.darkness(x), inkable(detail), all(1)), all(black));
      });
}

void paint_chroma_rows(const CartoonPlan& plan, const Tone& tone, const ChannelLayers& channel) {
  constexpr float kChromaThresholdShare = 0.25F;  // As the colour's range sigma is to the luma's.
  constexpr float kChromaInkShare = 0.8F;         // Under 1, a shade is richer than its paint.
  const ChromaCurve curve(channel.frame, tone);
  const float low = curve.grey - curve.grey * plan.chroma_margin;
  const float high = std::min(curve.grey + curve.grey * plan.chroma_margin,
                              static_cast<float>(channel.frame.max_value));
  const float gain = plan.saturation * exposure(plan, tone) / curve.gain;
  paint_rows(
      plan, channel, plan.from_canvas(1), kChromaThresholdShare * plan.detail_threshold, curve,
      [](const LayerRow& row, Floats, Floats detail, int x)
          HWY_ATTR { return at(row.flat, x) + detail - all(128); },
      [=](const LayerRow& row, Floats, Floats colour, int x) HWY_ATTR {
        const Floats kept = hn::NegMulAdd(row.darkness(x), all(kChromaInkShare * gain), all(gain));
        return hn::Clamp(hn::MulAdd(colour, kept, all(curve.grey)), all(low), all(high));
      });
}

}  // namespace

void paint_strip(Strip& strip, const CartoonPlan& plan, const Tone& tone, bool is_chroma,
                 const BoundedImage& frame, const std::array<ImageStrip, 3>& layers,
                 const ImageStrip& output) {
  const ChannelLayers channel{frame, layers[0], layers[1], layers[2], output, strip.scratch};
  (is_chroma ? paint_chroma_rows : paint_luma_rows)(plan, tone, channel);
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(paint_strip);

PictureRef paint(Builder& builder, const CartoonPlan& plan, const Tone& tone,
                 const Layers& layers) {
  return layers.frame.with_images([&](int i) {
    const Scaling scaling = plan.from_canvas(i);
    ImageRef output = builder.image(layers.frame.image(i)->result());
    builder.add_kernel("paint", FBL_DISPATCH(paint_strip), std::cref(plan), std::cref(tone),
                       layers.frame.is_chroma(i), reads(layers.frame.image(i)),
                       std::array{reads(layers.canvas.image(i), scaling),
                                  reads(layers.flat.image(i), scaling), reads(layers.ink, scaling)},
                       writes(output));
    return output;
  });
}

}  // namespace fbl
#endif
