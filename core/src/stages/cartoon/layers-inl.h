// Reads the layers a row at a time, at the frame's size.
#if defined(FBL_STAGES_CARTOON_LAYERS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_STAGES_CARTOON_LAYERS_INL_H
#undef FBL_STAGES_CARTOON_LAYERS_INL_H
#else
#define FBL_STAGES_CARTOON_LAYERS_INL_H
#endif

#include "image/resample-inl.h"
#include "stages/cartoon/tone.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// How dark a line is, from one that is only just there to the boldest.
struct Pen {
  float faint;
  float bold;
};

// One channel of the layers, and its output.
struct ChannelLayers {
  // `layers` are those that Layers::inputs declared.
  ChannelLayers(int channel, const BoundedImage& frame, const std::array<ImageStrip, 5>& layers,
                const ImageStrip& output, Arena& scratch)
      : channel(channel),
        frame(frame),
        canvas(layers[0]),
        flat(layers[1]),
        ink(layers[2]),
        shading(layers[3]),
        base(layers[4]),
        output(output),
        scratch(scratch) {}

  int channel;
  const BoundedImage& frame;
  Image canvas;
  Image flat;
  Image ink;  // These three may have no data.
  Image shading;
  Image base;
  const ImageStrip& output;
  Arena& scratch;
};

// What a difference from the flat picture must well exceed to be restored, in the canvas's levels.
struct DetailThresholds {
  float texture;
  float noise;  // This applies only to what the canvas lacks, since that has been denoised.
};

inline constexpr float kDetailSigmas = 8;  // With fewer, a dim camera's noise comes back as specks.

inline DetailThresholds luma_thresholds(const CartoonPlan& plan, const Tone& tone) {
  return {plan.detail_threshold * tone.contrast(),
          kDetailSigmas * tone.frame_noise * plan.most_denoising};
}

inline DetailThresholds chroma_thresholds(const CartoonPlan& plan, const Tone& tone) {
  constexpr float kChromaThresholdShare = 0.25F;  // As the colour's range sigma is to the luma's.
  return {kChromaThresholdShare * plan.detail_threshold,
          kDetailSigmas * tone.frame_chroma_noise * plan.most_denoising};
}

// A row of the layers, at the frame's size.
struct LayerRow {
  int y;
  const float* canvas;
  const float* flat;
  const float* ink;
  const float* shading;
  const float* base;
  DetailThresholds thresholds;
  Pen pen;

  // The detail to restore: what flattening removed and is too strong to be noise or texture, such
  // as text and glints. Levels beyond the canvas's range are restored whole.
  [[nodiscard]] HWY_INLINE Floats detail(Floats level, int x) const {
    // Of its fourth power. Dark marks are mostly blemishes.
    constexpr float kDarkThresholdFactor = 2.7F;
    constexpr float kFineThresholdFactor = 0.7F;  // Of its square.
    constexpr float kMarginOfNoise = 0.3F;        // Noise takes levels this far out of the range.
    constexpr float kTiny = 1e-6F;
    const float texture = thresholds.texture * thresholds.texture + kTiny;
    const float noise = thresholds.noise * thresholds.noise + kTiny;
    const Floats inside = hn::Clamp(level, all(0), all(255));
    // The canvas is steadier than the frame, whose noise must not ride on what comes back.
    const Floats finest = inside - at(canvas, x);
    const Floats square = finest * finest;
    const Floats fine =
        hn::MulAdd(finest, square / (square + all(std::max(kFineThresholdFactor * texture, noise))),
                   at(canvas, x) - at(flat, x));
    const Floats power = (fine * fine) * (fine * fine);
    const float least = texture * texture;
    const Floats share = power / (power + hn::IfThenElse(fine > all(0), all(least),
                                                         all(kDarkThresholdFactor * least)));
    const float margin = thresholds.noise * kMarginOfNoise;
    return hn::MulAdd(fine, share, level - hn::Clamp(level, all(-margin), all(255 + margin)));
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
void paint_rows(const CartoonPlan& plan, const ChannelLayers& channel, Pen full,
                DetailThresholds thresholds, const Curve& shared_curve, const Tint& shared_tint,
                const Paint& shared_paint) {
  const int width = channel.output.width;
  const Scaling scaling = plan.from_canvas(channel.channel);
  const Pen pen{full.faint * plan.line_strength, full.bold * plan.line_strength};
  std::array rows{ResampledRows(channel.canvas, scaling, channel.scratch),
                  ResampledRows(channel.flat, scaling, channel.scratch),
                  ResampledRows(channel.ink, scaling, channel.scratch),
                  ResampledRows(channel.shading, plan.from_shading(), channel.scratch),
                  ResampledRows(channel.base, scaling, channel.scratch)};
  auto* levels = channel.scratch.take<float>(width);
  auto* details = channel.scratch.take<float>(width);
  auto* tints = channel.scratch.take<float>(width);
  for (int y = channel.output.top; y < channel.output.bottom; ++y) {
    const LayerRow row{y,
                       rows[0].row(y),
                       rows[1].row(y),
                       rows[2].row(y),
                       rows[3].row(y),
                       rows[4].row(y),
                       thresholds,
                       pen};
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

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
