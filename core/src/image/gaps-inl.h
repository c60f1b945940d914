// Samples that may be unknown: floats that are NaN, or zeros in a 16-bit temporal mean.
#if defined(FBL_IMAGE_GAPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_IMAGE_GAPS_INL_H
#undef FBL_IMAGE_GAPS_INL_H
#else
#define FBL_IMAGE_GAPS_INL_H
#endif

#include <limits>

#include "image/samples-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

template <typename T>
inline constexpr T kGap = std::numeric_limits<T>::quiet_NaN();  // Which is 0 for integers.

// As for_sample_type, for an image that can have gaps.
template <typename Function>
HWY_INLINE void for_type_with_gaps(const Image& image, const Function& function) {
  if (image.type == SampleType::kU16) return function(std::uint16_t{});
  return function(float{});
}

// These two take NaN for a gap, and leave the image's step to their callers.
template <typename T>
HWY_INLINE Floats load_with_gaps(const T* samples) {
  const Floats values = load_floats(samples);
  if constexpr (std::is_same_v<T, float>) return values;
  return hn::IfThenElse(values == all(0), hn::NaN(kFloat), values);
}

template <typename T>
HWY_INLINE void store_with_gaps(Floats values, T* samples) {
  if constexpr (!std::is_same_v<T, float>)
    values = hn::IfThenZeroElse(hn::IsNaN(values), hn::Max(values, all(1)));
  store_samples(values, samples);
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
