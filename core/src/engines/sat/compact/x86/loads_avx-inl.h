// Two loads that the 16-bit lattice does its own way on AVX2 and AVX-512.
#if defined(FBL_ENGINES_SAT_COMPACT_X86_LOADS_AVX_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_COMPACT_X86_LOADS_AVX_INL_H
#undef FBL_ENGINES_SAT_COMPACT_X86_LOADS_AVX_INL_H
#else
#define FBL_ENGINES_SAT_COMPACT_X86_LOADS_AVX_INL_H
#endif

#include <cstdint>
#include <cstring>

#include "base/simd-inl.h"

#if FBL_AVX
HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Eight slices, in both halves of the vector.
HWY_INLINE hn::Vec256<std::int16_t> load_window_twice(const std::int16_t* slices) {
  return {_mm256_broadcastsi128_si256(_mm_loadu_si128(reinterpret_cast<const __m128i*>(slices)))};
}

#if FBL_AVX512
// indices[i]. Beside 512-bit loads, it is faster to load a few at once and take them apart.
HWY_INLINE std::ptrdiff_t load_index_in_word(const std::uint16_t* indices, int i) {
  std::uint64_t some = 0;
  constexpr int kAtOnce = sizeof some / sizeof *indices;
  std::memcpy(&some, indices + (i - i % kAtOnce), sizeof some);
  asm("" : "+r"(some));  // Or GCC narrows the load again.
  return static_cast<std::uint16_t>(some >> (16 * (i % kAtOnce)));
}
#endif

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
