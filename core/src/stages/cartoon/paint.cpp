#include "stages/cartoon/paint.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/cartoon/paint.cpp"
#include <hwy/foreach_target.h>

#include "stages/cartoon/layers-inl.h"
#include "stages/cartoon/quantisation-inl.h"
#include "stages/cartoon/tone-inl.h"
#include "stages/exposure/gain_curve-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// Ink over paint is a shade of that paint, and a crease gets little of it.
constexpr Pen kPen{.faint = 0.35F, .bold = 0.85F};

void paint_luma_rows(const CartoonPlan& plan, const Tone& tone, const ChannelLayers& channel) {
  const LumaCurve curve(plan, tone);
  const float black = plan.black;
  paint_rows(
      plan, channel, kPen, luma_thresholds(plan, tone), curve,
      [=](const LayerRow& row, Floats, Floats detail, int x)
          HWY_ATTR { return curve.sample(at(row.flat, x) + detail) - all(black); },
      [=, quantise = SoftQuantiser(plan, tone), gain = tone.brightening, most = plan.peak - black](
          const LayerRow& row, Floats detail, Floats light, int x) HWY_ATTR {
        if (row.shading != nullptr) light = quantise(light, at(row.shading, x));
        if (row.base != nullptr) light *= gain_at(gain, at(row.base, x));
        return hn::MulAdd(hn::Clamp(light, all(0), all(most)),
                          hn::NegMulAdd(row.darkness(x), inkable(detail), all(1)), all(black));
      });
}

void paint_chroma_rows(const CartoonPlan& plan, const Tone& tone, const ChannelLayers& channel) {
  constexpr float kChromaInkShare = 0.8F;  // Under 1, a shade is richer than its paint.
  const ChromaCurve curve(channel.frame, tone);
  const ChromaRange range = plan.chroma_range(channel.frame);
  const float gain = plan.saturation / curve.gain;
  paint_rows(
      plan, channel, kPen, chroma_thresholds(plan, tone), curve,
      [brightening = tone.brightening](const LayerRow& row, Floats, Floats detail, int x) HWY_ATTR {
        const Floats colour = at(row.flat, x) + detail - all(128);
        return row.base == nullptr ? colour : colour * gain_at(brightening, at(row.base, x));
      },
      [=](const LayerRow& row, Floats, Floats colour, int x) HWY_ATTR {
        const Floats kept = hn::NegMulAdd(row.darkness(x), all(kChromaInkShare * gain), all(gain));
        return hn::Clamp(hn::MulAdd(colour, kept, all(curve.grey)), all(range.low),
                         all(range.high));
      });
}

}  // namespace

void paint_strip(Strip& strip, const CartoonPlan& plan, const Tone& tone, int index,
                 const BoundedImage& frame, const std::array<ImageStrip, 5>& layers,
                 const ImageStrip& output) {
  ChannelLayers channel(index, frame, layers, output, strip.scratch);
  if (!tone.brightening.brightens()) channel.base.data = nullptr;
  (index > 0 ? paint_chroma_rows : paint_luma_rows)(plan, tone, channel);
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(paint_strip);

PictureRef paint(Builder& builder, const CartoonPlan& plan, const Tone& tone,
                 const Layers& layers) {
  return layers.frame.with_images([&](int i) {
    ImageRef output = builder.image(layers.frame.image(i)->result());
    builder.add_kernel("paint", FBL_DISPATCH(paint_strip), std::cref(plan), std::cref(tone), i,
                       reads(layers.frame.image(i)), layers.inputs(plan, i), writes(output));
    return output;
  });
}

}  // namespace fbl
#endif
