// load_blocks of engines/sat/slice_groups-inl.h, for vectors of several 128-bit blocks.
#if defined(FBL_ENGINES_SAT_X86_LOAD_BLOCKS_AVX_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_X86_LOAD_BLOCKS_AVX_INL_H
#undef FBL_ENGINES_SAT_X86_LOAD_BLOCKS_AVX_INL_H
#else
#define FBL_ENGINES_SAT_X86_LOAD_BLOCKS_AVX_INL_H
#endif

#include "base/simd-inl.h"

#if FBL_AVX
HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

template <int kFirst, typename Tag, typename T>
HWY_INLINE hn::Vec<Tag> load_blocks(Tag tag, const T* blocks) {
#if FBL_AVX512
  const auto load = [&](int i)
                        HWY_ATTR { return hn::BitCast(kInt, hn::Load(tag, blocks + i)).raw; };
  return hn::BitCast(tag, Ints{_mm512_shuffle_i32x4(load(0), load(kLanes), 0x88 + kFirst * 0x55)});
#else
  const hn::Half<Tag> half;
  const T* first = blocks + kFirst * hn::MaxLanes(half);
  return hn::Combine(tag, hn::Load(half, first + kLanes), hn::Load(half, first));
#endif
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
