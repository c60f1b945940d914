// Arithmetic in byte lanes, for every target that has vectors.
#if defined(FBL_BASE_BYTES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_BASE_BYTES_INL_H
#undef FBL_BASE_BYTES_INL_H
#else
#define FBL_BASE_BYTES_INL_H
#endif

#include <cstdint>

#include "base/simd-inl.h"
#include "base/x86/bytes-inl.h"

#if HWY_TARGET != HWY_SCALAR
namespace fbl::HWY_NAMESPACE {

inline constexpr hn::CappedTag<std::int8_t, kCacheLine> kSigned;
inline constexpr hn::RebindToUnsigned<decltype(kSigned)> kUnsigned;
inline constexpr hn::Repartition<std::int16_t, decltype(kSigned)> kWide;
inline constexpr int kPixels = static_cast<int>(hn::MaxLanes(kSigned));
using Signed = hn::Vec<decltype(kSigned)>;
using Unsigned = hn::Vec<decltype(kUnsigned)>;
using Wide = hn::Vec<decltype(kWide)>;

#if !FBL_AVX512
HWY_BEFORE_NAMESPACE();

#if !FBL_X86
// Multiplies lane by lane, and adds each two neighbouring products. The sum must fit 16 bits.
HWY_INLINE Wide multiply_pairs(Unsigned weights, Signed levels) {
  const Shorts a = hn::BitCast(kShort, weights);
  const Wide b = hn::BitCast(kWide, levels);
  return hn::BitCast(kWide, a & hn::Set(kShort, 0xFF)) * hn::ShiftRight<8>(hn::ShiftLeft<8>(b)) +
         hn::BitCast(kWide, hn::ShiftRight<8>(a)) * hn::ShiftRight<8>(b);
}

// In a table of 16 entries, with zero for an entry past it.
HWY_INLINE Unsigned look_up(Unsigned table, Unsigned entry) {
  // Arm's instruction does so by itself.
  if constexpr (HWY_ARCH_ARM_A64 && HWY_TARGET != HWY_EMU128)
    return hn::TableLookupBytes(table, entry);
  const Unsigned last = hn::Set(kUnsigned, 15);
  return hn::IfThenZeroElse(entry > last, hn::TableLookupBytes(table, entry & last));
}

// Saturates to bytes. Each 128 bits get eight numbers of `first`, and then eight of `second`.
HWY_INLINE Signed pack_blocks(Wide first, Wide second) {
  const hn::Half<decltype(kSigned)> half;
  return hn::Combine(kSigned, hn::DemoteTo(half, second), hn::DemoteTo(half, first));
}

// Stores a number for each of kPixels pixels, given in the order that interleaving bytes leaves.
HWY_INLINE void store_in_order(Wide lower, Wide upper, std::int16_t* pixels) {
  hn::Store(lower, kWide, pixels);
  hn::Store(upper, kWide, pixels + kPixels / 2);
}
#endif

// As look_up, in a table of 32 entries, or of 64 whose last is zero.
template <int kEntries>
HWY_INLINE Unsigned look_up_long(const std::uint8_t* table, Unsigned entry) {
  Unsigned found = look_up(hn::LoadDup128(kUnsigned, table), entry);
  for (int first = 16; first < kEntries; first += 16) {
    found |= look_up(hn::LoadDup128(kUnsigned, table + first),
                     entry - hn::Set(kUnsigned, static_cast<std::uint8_t>(first)));
  }
  return found;
}

HWY_AFTER_NAMESPACE();
#endif

}  // namespace fbl::HWY_NAMESPACE
#endif

#endif
