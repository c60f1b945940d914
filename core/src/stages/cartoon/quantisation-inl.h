// Quantises lightness to a few levels.
#if defined(FBL_STAGES_CARTOON_QUANTISATION_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_STAGES_CARTOON_QUANTISATION_INL_H
#undef FBL_STAGES_CARTOON_QUANTISATION_INL_H
#else
#define FBL_STAGES_CARTOON_QUANTISATION_INL_H
#endif

#include <cmath>

#include "image/float_rows-inl.h"
#include "stages/cartoon/tone.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Soft luminance quantisation (Winnemoeller, Olsen and Gooch, 2006). The levels divide black to
// white evenly, so they stay where they are as the scene changes. A misty picture, and the shadows
// of a dark subject, get twice as many.
class SoftQuantiser {
 public:
  SoftQuantiser(const CartoonPlan& plan, const Tone& tone)
      : count_(static_cast<float>(plan.quantisation_levels)),
        scale_(count_ * tone.brightness / (plan.white - plan.black)),
        shadows_(std::round(count_ / 2)),
        steepness_(plan.step_steepness),
        light_split_(
            std::clamp((tone.gain / tone.brightness - kClear) / (kMisty - kClear), 0.0F, 1.0F)),
        dark_split_(std::max(light_split_, tone.darkness)) {}

  // In samples above black. A strength of 0 leaves the light as it is.
  [[nodiscard]] HWY_INLINE Floats operator()(Floats light, Floats strength) const {
    const Floats position = light * all(scale_);
    const Floats whole = change(position);
    const Floats halves = change(position + position) * all(0.5F);
    const Floats split =
        hn::IfThenElse(position < all(shadows_), all(dark_split_), all(light_split_));
    // Black hair and white paper stay so.
    const Floats inside = ramp(hn::Min(position, hn::Abs(position - all(count_))), 0, 0.5F);
    return hn::MulAdd(hn::MulAdd(halves - whole, split, whole) * inside, strength * all(1 / scale_),
                      light);
  }

 private:
  // The gains by which such pictures' contrast is stretched.
  static constexpr float kClear = 1.5F;
  static constexpr float kMisty = 2.5F;

  // The steps are at whole positions. The curve is continuous, however soft they are.
  [[nodiscard]] HWY_INLINE Floats change(Floats position) const {
    const Floats off = position - hn::Round(position);
    const Floats steeper =
        all(1 + steepness_) / hn::MulAdd(hn::Abs(off), all(2 * steepness_), all(1));
    return hn::MulSub(off, steeper, off);
  }

  float count_;
  float scale_;
  float shadows_;
  float steepness_;
  float light_split_;
  float dark_split_;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
