// Between a frame's samples and the canvas's levels, which run from 0 to 255.
#if defined(FBL_STAGES_CARTOON_TONE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_STAGES_CARTOON_TONE_INL_H
#undef FBL_STAGES_CARTOON_TONE_INL_H
#else
#define FBL_STAGES_CARTOON_TONE_INL_H
#endif

#include "base/simd-inl.h"
#include "stages/cartoon/tone.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// A Tone's curve from luma samples to the canvas's levels, and its inverse.
class LumaCurve {
 public:
  LumaCurve(const CartoonPlan& plan, const Tone& tone)
      : low_(tone.low),
        gain_(tone.gain),
        origin_(plan.black + tone.low * (plan.white - plan.black)),
        span_((plan.white - plan.black) / tone.gain),
        shadow_lift_(tone.shadow_lift),
        top_(255 * tone.contrast()) {}

  [[nodiscard]] HWY_INLINE Floats level(Floats sample) const {
    return lift_shadows((sample - all(origin_)) * all(1 / span_), shadow_lift_) * all(top_);
  }
  [[nodiscard]] HWY_INLINE Floats sample(Floats level) const {
    return hn::MulAdd(stretched(level), all(span_), all(origin_));
  }

  // From 0 at the frame's black to 1 at its white.
  [[nodiscard]] HWY_INLINE Floats lightness(Floats level) const {
    return hn::MulAdd(stretched(level), all(1 / gain_), all(low_));
  }

 private:
  [[nodiscard]] HWY_INLINE Floats stretched(Floats level) const {
    return lift_shadows(level * all(1 / top_), -shadow_lift_ / (1 + shadow_lift_));
  }

  // Raises values between 0 and 1 by Schlick's rational curve, and leaves the rest.
  static HWY_INLINE Floats lift_shadows(Floats t, float shadow_lift) {
    if (shadow_lift == 0) return t;
    const Floats inside = hn::Clamp(t, all(0), all(1));
    return t + all(shadow_lift) * inside * (all(1) - inside) /
                   hn::MulAdd(inside, all(shadow_lift), all(1));
  }

  float low_;
  float gain_;
  float origin_;
  float span_;
  float shadow_lift_;
  float top_;
};

// The same for U or V, which are only scaled about grey.
struct ChromaCurve {
  ChromaCurve(const SampleRange& chroma, const Tone& tone)
      : grey(static_cast<float>(chroma.max_value + 1) / 2), gain(128 / grey * tone.chroma_gain()) {}

  [[nodiscard]] HWY_INLINE Floats level(Floats sample) const {
    return hn::MulAdd(sample - all(grey), all(gain), all(128));
  }

  float grey;
  float gain;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
