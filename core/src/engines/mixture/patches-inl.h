// A patch is as many of a block's pixels as fill a vector: some of its rows, or one pixel.
#if defined(FBL_ENGINES_MIXTURE_PATCHES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_MIXTURE_PATCHES_INL_H
#undef FBL_ENGINES_MIXTURE_PATCHES_INL_H
#else
#define FBL_ENGINES_MIXTURE_PATCHES_INL_H
#endif

#include "base/simd-inl.h"
#include "engines/mixture/plan.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

inline constexpr int kBlock = MixturePlan::kBlock;
inline constexpr int kBlockPatches = kBlock * kBlock / kLanes;

constexpr int patch_left(int patch) { return patch * kLanes % kBlock; }
constexpr int patch_top(int patch) { return patch * kLanes / kBlock; }

// Where its pixels lie in the block.
HWY_INLINE Floats patch_columns(int patch) {
  return hn::ConvertTo(kFloat, hn::Iota(kInt, patch * kLanes) & hn::Set(kInt, kBlock - 1));
}
HWY_INLINE Floats patch_rows(int patch) {
  return hn::ConvertTo(kFloat, hn::ShiftRight<2>(hn::Iota(kInt, patch * kLanes)));
}

// From rows that are `pitch` apart.
template <typename Tag = FloatTag>
HWY_INLINE hn::Vec<Tag> load_patch(const float* corner, [[maybe_unused]] std::ptrdiff_t pitch) {
#if HWY_TARGET != HWY_SCALAR
  if constexpr (constexpr int kRows = hn::MaxLanes(Tag()) / kBlock; kRows > 1) {
    return hn::Combine(Tag(), load_patch<hn::Half<Tag>>(corner + kRows / 2 * pitch, pitch),
                       load_patch<hn::Half<Tag>>(corner, pitch));
  }
#endif
  return hn::LoadU(Tag(), corner);
}

template <typename Tag = FloatTag>
HWY_INLINE void store_patch(hn::Vec<Tag> values, float* corner,
                            [[maybe_unused]] std::ptrdiff_t pitch) {
#if HWY_TARGET != HWY_SCALAR
  if constexpr (constexpr int kRows = hn::MaxLanes(Tag()) / kBlock; kRows > 1) {
    using Half = hn::Half<Tag>;
    store_patch<Half>(hn::LowerHalf(Half(), values), corner, pitch);
    return store_patch<Half>(hn::UpperHalf(Half(), values), corner + kRows / 2 * pitch, pitch);
  }
#endif
  hn::StoreU(values, Tag(), corner);
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
