// Shuffles that put blocks of pixels, and their tables, in the 128-bit parts of a vector.
#if defined(FBL_ENGINES_SAT_LOOKUP_BLOCKS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_LOOKUP_BLOCKS_INL_H
#undef FBL_ENGINES_SAT_LOOKUP_BLOCKS_INL_H
#else
#define FBL_ENGINES_SAT_LOOKUP_BLOCKS_INL_H
#endif

#include <array>

#include "base/bytes-inl.h"

#if HWY_TARGET != HWY_SCALAR
HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Interleaving works within each 128 bits. If a row's vector is first dealt out like this, the
// kParts vectors that interleaving makes of it each hold adjacent blocks. Dealing by the number of
// 128-bit parts in a vector undoes that.
template <int kBlockBytes, int kParts, typename Vector>
HWY_INLINE Vector deal_blocks(Vector row) {
  if constexpr (sizeof(row) == 16) {
    return row;
  } else {
    static constexpr auto kOrder = [] {
      constexpr int kWords = kBlockBytes / 4;
      constexpr int kBlocks = kLanes / kWords;
      std::array<std::int32_t, kLanes> order{};
      for (int i = 0; i < kLanes; ++i) {
        const int block = i / kWords;
        order[i] = (block % kParts * (kBlocks / kParts) + block / kParts) * kWords + i % kWords;
      }
      return order;
    }();
    const auto order = hn::SetTableIndices(kInt, kOrder.data());
    return hn::BitCast(hn::DFromV<Vector>(), hn::TableLookupLanes(hn::BitCast(kInt, row), order));
  }
}

inline constexpr int kBlocksPerVector = kPixels / 16;

// Interleaves units of type T within each 128 bits.
template <typename T, typename Vector>
HWY_INLINE std::array<Vector, 2> interleave(Vector a, Vector b) {
  const hn::DFromV<Vector> tag;
  const hn::Repartition<T, decltype(tag)> units;
  return {
      hn::BitCast(tag, hn::InterleaveLower(units, hn::BitCast(units, a), hn::BitCast(units, b))),
      hn::BitCast(tag, hn::InterleaveUpper(units, hn::BitCast(units, a), hn::BitCast(units, b)))};
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
