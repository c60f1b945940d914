// Sums across the lanes of several vectors at once, by transposing as it adds.
#if defined(FBL_ENGINES_LANE_SUMS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_LANE_SUMS_INL_H
#undef FBL_ENGINES_LANE_SUMS_INL_H
#else
#define FBL_ENGINES_LANE_SUMS_INL_H
#endif

#include "base/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

inline constexpr int kBlockLanes = kLanes < 4 ? kLanes : 4;

// Lane i of each 128-bit block is the sum of that block of part(first + i). Lanes have 32 bits.
template <typename Part>
HWY_INLINE auto block_sums(const Part& part, int first = 0) {
#if HWY_TARGET == HWY_SCALAR
  return part(first);
#else
  const hn::DFromV<decltype(part(0))> tag;
  const hn::Repartition<std::uint64_t, decltype(tag)> wide;
  const auto pair_sums = [&](int i) HWY_ATTR {
    const auto a = part(i);
    const auto b = part(i + 1);
    return hn::BitCast(wide, hn::InterleaveLower(tag, a, b) + hn::InterleaveUpper(tag, a, b));
  };
  const auto ab = pair_sums(first);
  const auto cd = pair_sums(first + 2);
  return hn::BitCast(tag, hn::InterleaveLower(wide, ab, cd)) +
         hn::BitCast(tag, hn::InterleaveUpper(wide, ab, cd));
#endif
}

// A vector of every other block from `blocks` onwards.
template <typename Tag, typename T>
HWY_INLINE hn::Vec<Tag> load_blocks(Tag tag, const T* blocks) {
#if HWY_TARGET == HWY_AVX2
  const hn::Half<Tag> half;
  return hn::Combine(tag, hn::Load(half, blocks + kLanes), hn::Load(half, blocks));
#else
  return hn::Load(tag, blocks);
#endif
}

// Lane i is the sum of the lanes of part(i).
template <typename Part>
HWY_INLINE Floats lane_sums(const Part& part) {
#if HWY_TARGET == HWY_AVX2
  const Floats first = block_sums(part, 0);
  const Floats second = block_sums(part, kBlockLanes);
  return hn::ConcatLowerLower(kFloat, second, first) + hn::ConcatUpperUpper(kFloat, second, first);
#else
  return block_sums(part);
#endif
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
