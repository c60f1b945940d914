// The noise model, evaluated for a vector of levels.
#if defined(FBL_STAGES_NOISE_MODEL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_STAGES_NOISE_MODEL_INL_H
#undef FBL_STAGES_NOISE_MODEL_INL_H
#else
#define FBL_STAGES_NOISE_MODEL_INL_H
#endif

#include "image/float_rows-inl.h"
#include "stages/noise/model.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

HWY_INLINE Floats sigma_at(const NoiseModel& noise, Floats levels) {
  const Floats knots =
      finite_or_zero((levels - all(noise.first_level)) * all(1 / noise.level_step));
  Floats sigma = all(noise.sigmas[0]);
  for (int i = 1; i < NoiseModel::kKnots; ++i) {
    const Floats fraction = hn::Clamp(knots - all(static_cast<float>(i - 1)), all(0), all(1));
    sigma = hn::MulAdd(fraction, all(noise.sigmas[i] - noise.sigmas[i - 1]), sigma);
  }
  return sigma;
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
