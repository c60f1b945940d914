// The policies for a neighbour's weight, from its spatial weight, its own, and how far it is in
// each guide. See FloatDirectPlan::Range.
#if defined(FBL_ENGINES_DIRECT_FLOATS_RANGES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_DIRECT_FLOATS_RANGES_INL_H
#undef FBL_ENGINES_DIRECT_FLOATS_RANGES_INL_H
#else
#define FBL_ENGINES_DIRECT_FLOATS_RANGES_INL_H
#endif

#include "engines/pass/weights-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Here the first two are exponents, and are added.
struct RoughRange {
  static constexpr bool kInExponents = true;

  template <int kGuides>
  HWY_INLINE Floats operator()(Floats exponent, const Floats (&apart)[kGuides]) const {
    for (const Floats& difference : apart)
      exponent = hn::NegMulAdd(difference, difference, exponent);
    return rough_weight(exponent);
  }
};

struct GaussianRange {
  static constexpr bool kInExponents = false;
  static constexpr float kLeastOctave = -40;

  HWY_INLINE Floats operator()(Floats weight, const Floats (&apart)[1]) const {
    const Floats octaves = apart[0] * all(-1 / kOctave) * apart[0];
    return hn::IfThenElseZero(octaves > all(kLeastOctave), fast_exp2(octaves) * weight);
  }
};

struct TableRange {
  static constexpr bool kInExponents = false;
  const float* table;
  float last;

  HWY_INLINE Floats operator()(Floats weight, const Floats (&apart)[1]) const {
    const Floats position = hn::Abs(apart[0]);
    const Floats bounded = hn::IfThenElse(position < all(last), position, all(last));
    return hn::GatherIndex(kFloat, table, hn::ConvertTo(kInt, bounded)) * weight;
  }
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
