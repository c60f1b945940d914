// The x86 forms of the helpers in base/simd-inl.h.
#if defined(FBL_BASE_X86_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_BASE_X86_SIMD_INL_H
#undef FBL_BASE_X86_SIMD_INL_H
#else
#define FBL_BASE_X86_SIMD_INL_H
#endif

#include <hwy/highway.h>

#include <cstddef>

// The targets for which a few loops have a version of their own.
#define FBL_X86 (HWY_ARCH_X86 && HWY_TARGET <= HWY_SSE4)
#define FBL_AVX512 (HWY_TARGET == HWY_AVX3_DL)
#define FBL_AVX (HWY_TARGET == HWY_AVX2 || FBL_AVX512)

#if FBL_X86
HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <typename Vector>
HWY_INLINE hn::Vec<hn::RebindToSigned<hn::DFromV<Vector>>> round_to_ints(Vector values) {
  if constexpr (sizeof(values) == 16) {
    return {_mm_cvtps_epi32(values.raw)};
  } else if constexpr (sizeof(values) == 32) {
    return {_mm256_cvtps_epi32(values.raw)};
  } else {
    return {_mm512_cvtps_epi32(values.raw)};
  }
}

template <typename Vector>
HWY_INLINE void settle(Vector& sum) {
  asm volatile("" : "+v"(sum.raw));
}

// Takes the line from the other cores' caches too, which a store would otherwise wait for.
HWY_INLINE void prefetch_to_write(const std::byte* address) {
#if FBL_AVX
  asm volatile("prefetchw (%0)" : : "r"(address));
#else
  __builtin_prefetch(address, 1);
#endif
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
