// What the direct and mixture engines share in weighing neighbours. See kOctave.
#if defined(FBL_ENGINES_PASS_WEIGHTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_PASS_WEIGHTS_INL_H
#undef FBL_ENGINES_PASS_WEIGHTS_INL_H
#else
#define FBL_ENGINES_PASS_WEIGHTS_INL_H
#endif

#include "engines/pass/row_loader-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Added to each divisor, so that a pixel with no neighbours stays as it is.
inline constexpr float kNoWeight = 1e-10F;

// Sums start from this, since some CPUs are slow to add up denormal products.
inline constexpr float kNoOffset = 1e-30F;

// The exponential by Schraudolph's method (1999): the exponent's bits are read as a float. The
// result is at least the least normal float.
HWY_INLINE Floats rough_weight(Floats exponent) {
  return hn::BitCast(kFloat, hn::Max(round_to_ints(exponent), hn::Set(kInt, 1 << 23)));
}

// The inverse of rough_weight.
HWY_INLINE Floats rough_exponent(Floats weight) {
  return hn::ConvertTo(kFloat, hn::BitCast(kInt, weight));
}

// Calls `function` with the numbers of guide planes and of targets, as constants.
template <typename Function>
HWY_INLINE void with_plane_counts(const Pass& pass, const Function& function) {
  with_constant<1, kMaxGuides>(guide_planes(pass.guides()), [&](auto guides) HWY_ATTR {
    with_constant<0, 1, 2, kMaxTargets>(pass.targets(),
                                        [&](auto targets) HWY_ATTR { function(guides, targets); });
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
