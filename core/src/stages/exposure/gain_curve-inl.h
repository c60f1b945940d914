// GainCurve for vectors.
#if defined(FBL_STAGES_EXPOSURE_GAIN_CURVE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_STAGES_EXPOSURE_GAIN_CURVE_INL_H
#undef FBL_STAGES_EXPOSURE_GAIN_CURVE_INL_H
#else
#define FBL_STAGES_EXPOSURE_GAIN_CURVE_INL_H
#endif

#include "base/simd-inl.h"
#include "stages/exposure/gain_curve.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// The factor for luma above black, and for chroma, where find_base_layer gave those samples.
HWY_INLINE Floats gain_at(const GainCurve& curve, Floats base) {
  const Floats squares = hn::MulAdd(base, base, all(1));
  return hn::Clamp(all(255 * 255 * curve.intercept()) / squares + all(GainCurve::kSlopeAboveKnee),
                   all(1), all(curve.gain));
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
