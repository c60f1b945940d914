// Vectors that hold a group of slices, and sums across the lanes of several such at once.
#if defined(FBL_ENGINES_SAT_SLICE_GROUPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_SLICE_GROUPS_INL_H
#undef FBL_ENGINES_SAT_SLICE_GROUPS_INL_H
#else
#define FBL_ENGINES_SAT_SLICE_GROUPS_INL_H
#endif

#include "base/simd-inl.h"
#include "engines/sat/range_tables.h"
#include "engines/sat/x86/load_blocks_avx-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

using GroupTag = hn::CappedTag<float, kSliceGroup>;
using Group = hn::Vec<GroupTag>;
inline constexpr GroupTag kGroup;
inline constexpr int kGroupLanes = static_cast<int>(hn::MaxLanes(kGroup));

#if !FBL_AVX
// Every other block of two vectors, from the first block or the second.
template <int kFirst, typename Tag, typename T>
HWY_INLINE hn::Vec<Tag> load_blocks(Tag tag, const T* blocks) {
  return hn::Load(tag, blocks + kFirst * kBlockLanes);
}
#endif

// Lane i is the sum of the lanes of part(i).
template <typename Part>
HWY_INLINE Group lane_sums(const Part& part) {
#if FBL_AVX
  const Group first = block_sums(part, 0);
  const Group second = block_sums(part, kBlockLanes);
  return hn::ConcatLowerLower(kGroup, second, first) + hn::ConcatUpperUpper(kGroup, second, first);
#else
  return block_sums(part);
#endif
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
