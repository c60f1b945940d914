#include "cartoon/paint.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cartoon/paint.cpp"
#include <hwy/foreach_target.h>

#include "cartoon/tone-inl.h"
#include "image/resample-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

constexpr float kInkSlope = 1.8F / 256;

// A row of a coat, at the frame's size.
struct CoatRow {
  const float* canvas;
  const float* flat;
  const float* ink;
  float grain_squared;
  float strength;

  // The flat picture, with those of the frame's details that are too strong to be grain.
  [[nodiscard]] HWY_INLINE Floats sharpened(Floats level, int x) const {
    const Floats detail = level - at(canvas, x);
    const Floats square = detail * detail;
    return hn::MulAdd(detail, square / (square + all(grain_squared)), at(flat, x));
  }

  // The share of the light that the ink leaves.
  [[nodiscard]] HWY_INLINE Floats light(int x) const {
    if (ink == nullptr) return all(1);
    const Floats t = hn::Clamp(hn::MulAdd(at(ink, x), all(kInkSlope), all(0.5F - 128 * kInkSlope)),
                               all(0), all(1));
    return hn::NegMulAdd(t * t * hn::NegMulAdd(t, all(2), all(3)), all(strength), all(1));
  }
};

// Stores paint(row, samples, x) along each row of the output.
template <typename Paint>
void paint_rows(const CartoonPlan& plan, const Coat& coat, Zoom zoom, float grain, Team& team,
                const Paint& paint) {
  const bool inked = coat.ink.data != nullptr;
  const auto make = [&](Arena& arena) HWY_ATTR {
    return std::array{ResampledRows(coat.canvas, zoom, arena),
                      ResampledRows(coat.flat, zoom, arena), ResampledRows(coat.ink, zoom, arena)};
  };
  run_rows(team, coat.output.height, make,
           [&](std::array<ResampledRows<>, 3>& rows, int y) HWY_ATTR {
             const CoatRow row{rows[0].row(y), rows[1].row(y), inked ? rows[2].row(y) : nullptr,
                               grain * grain + 1e-6F, plan.line_strength};
             for_sample_type(coat.output.type, [&]<typename T>(T) HWY_ATTR {
               const T* samples = coat.frame.row<T>(y);
               store_row(coat.output.row<T>(y), coat.output.width,
                         [=](int x) HWY_ATTR { return paint(row, load_floats(samples + x), x); });
             });
           });
}

}  // namespace

void paint_luma_rows(const CartoonPlan& plan, const Tone& tone, const Coat& coat, Team& team) {
  const LumaCurve curve(plan, tone);
  const float step = 255 / static_cast<float>(std::max(plan.bands, 1));
  paint_rows(
      plan, coat, plan.from_canvas(0), plan.grain, team,
      [plan, curve, step, lift = tone.lift](const CoatRow& row, Floats sample, int x) HWY_ATTR {
        const Floats black = all(plan.black);
        if (plan.paper) return hn::MulAdd(all(plan.white - plan.black), row.light(x), black);
        Floats level = row.sharpened(curve.level(sample), x);
        if (plan.bands > 0) {
          // Each riser meets the treads beside it, however soft it is.
          const Floats position = level * all(1 / step);
          const Floats riser = hn::Round(position);
          const Floats off = position - riser;
          const Floats stepped =
              riser + off * all(1 + plan.band_steepness) /
                          hn::MulAdd(hn::Abs(off), all(2 * plan.band_steepness), all(1));
          level = stepped * all(step);
        }
        Floats lightness = curve.sample(level) - black;
        if (plan.bands > 0)
          lightness = hn::MulAdd(hn::MulSub(level, all((plan.white - plan.black) / 255), lightness),
                                 all(lift), lightness);
        return hn::MulAdd(hn::Clamp(lightness, all(0), all(plan.peak - plan.black)), row.light(x),
                          black);
      });
}

void paint_chroma_rows(const CartoonPlan& plan, const Tone& tone, const Coat& coat, Team& team) {
  const ChromaCurve curve(coat.frame, tone);
  const float low = curve.grey - curve.grey * plan.chroma_margin;
  const float high = std::min(curve.grey + curve.grey * plan.chroma_margin,
                              static_cast<float>(coat.frame.max_value));
  // Colour is lifted nearly as much as lightness, or it would pale.
  const float lifted =
      plan.bands > 0 ? 1 + 0.75F * tone.lift * (tone.gain * (1 + tone.bend / 4) - 1) : 1;
  const float gain = plan.saturation * lifted / curve.gain;
  paint_rows(plan, coat, plan.from_canvas(1), plan.grain / 3, team,
             [=](const CoatRow& row, Floats sample, int x) HWY_ATTR {
               const Floats colour = (row.sharpened(curve.level(sample), x) - all(128)) * all(gain);
               return hn::Clamp(hn::MulAdd(colour, row.light(x), all(curve.grey)), all(low),
                                all(high));
             });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(paint_luma_rows);
HWY_EXPORT(paint_chroma_rows);

void paint_luma(const CartoonPlan& plan, const Tone& tone, const Coat& coat, Team& team) {
  HWY_DYNAMIC_DISPATCH(paint_luma_rows)(plan, tone, coat, team);
}

void paint_chroma(const CartoonPlan& plan, const Tone& tone, const Coat& coat, Team& team) {
  HWY_DYNAMIC_DISPATCH(paint_chroma_rows)(plan, tone, coat, team);
}

}  // namespace fbl
#endif
