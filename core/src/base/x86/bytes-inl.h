// The x86 forms of the helpers in base/bytes-inl.h.
#if defined(FBL_BASE_X86_BYTES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_BASE_X86_BYTES_INL_H
#undef FBL_BASE_X86_BYTES_INL_H
#else
#define FBL_BASE_X86_BYTES_INL_H
#endif

#include <cstdint>

#include "base/simd-inl.h"

#if FBL_X86
HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

inline constexpr hn::ScalableTag<std::uint8_t> kAllBytes;
using AllBytes = hn::Vec<decltype(kAllBytes)>;

HWY_INLINE SignedShorts multiply_pairs(AllBytes weights,
                                       hn::Vec<hn::ScalableTag<std::int8_t>> levels) {
#if FBL_AVX512
  return SignedShorts{_mm512_maddubs_epi16(weights.raw, levels.raw)};
#elif FBL_AVX
  return SignedShorts{_mm256_maddubs_epi16(weights.raw, levels.raw)};
#else
  return SignedShorts{_mm_maddubs_epi16(weights.raw, levels.raw)};
#endif
}

HWY_INLINE AllBytes look_up(AllBytes table, AllBytes entry) {
  return hn::TableLookupBytesOr0(table, hn::SaturatedAdd(entry, hn::Set(kAllBytes, 0x70)));
}

HWY_INLINE hn::Vec<hn::ScalableTag<std::int8_t>> pack_blocks(SignedShorts first,
                                                             SignedShorts second) {
#if FBL_AVX512
  return {_mm512_packs_epi16(first.raw, second.raw)};
#elif FBL_AVX
  return {_mm256_packs_epi16(first.raw, second.raw)};
#else
  return {_mm_packs_epi16(first.raw, second.raw)};
#endif
}

#if FBL_AVX512
template <int kEntries>
HWY_INLINE AllBytes look_up_long(const std::uint8_t* table, AllBytes entry) {
  const AllBytes entries =
      kEntries == 64
          ? hn::LoadU(kAllBytes, table)
          : hn::ZeroExtendVector(kAllBytes, hn::LoadU(hn::Half<decltype(kAllBytes)>(), table));
  const AllBytes zero_entry = hn::Set(kAllBytes, kEntries == 64 ? 63 : kEntries);
  return {_mm512_permutexvar_epi8(hn::Min(entry, zero_entry).raw, entries.raw)};
}
#endif

HWY_INLINE void store_in_order(SignedShorts lower, SignedShorts upper, std::int16_t* pixels) {
#if FBL_AVX512
  const __m512i first = _mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11);
  const __m512i second = _mm512_setr_epi64(4, 5, 12, 13, 6, 7, 14, 15);
  _mm512_store_si512(pixels, _mm512_permutex2var_epi64(lower.raw, first, upper.raw));
  _mm512_store_si512(pixels + kShortLanes, _mm512_permutex2var_epi64(lower.raw, second, upper.raw));
#elif FBL_AVX
  hn::Store(hn::ConcatLowerLower(kSignedShort, upper, lower), kSignedShort, pixels);
  hn::Store(hn::ConcatUpperUpper(kSignedShort, upper, lower), kSignedShort, pixels + kShortLanes);
#else
  hn::Store(lower, kSignedShort, pixels);
  hn::Store(upper, kSignedShort, pixels + kShortLanes);
#endif
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
