// Helpers for moving rows between the caller's memory and images.
#if defined(FBL_IMAGE_IO_PACKED_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_IMAGE_IO_PACKED_ROWS_INL_H
#undef FBL_IMAGE_IO_PACKED_ROWS_INL_H
#else
#define FBL_IMAGE_IO_PACKED_ROWS_INL_H
#endif

#include <cstring>

#include "base/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Calls block(bytes, x) for each kCount pixels of kStep bytes, of which the first kUsed belong to
// the plane. The last pixels go through a copy, so nothing past the plane's last byte is touched.
template <int kCount, int kStep, int kUsed, bool kWrites, typename Block>
HWY_INLINE void for_each_block(std::byte* row, int width, const Block& block) {
  constexpr int kSpare = kUsed < kStep ? 1 : 0;
  int x = 0;
  for (; x + kCount + kSpare <= width; x += kCount) block(row + std::ptrdiff_t{x} * kStep, x);
  if (x >= width) return;
  alignas(kCacheLine) std::byte copy[kCount * kStep] = {};
  const int size = (width - x - 1) * kStep + kUsed;
  std::memcpy(copy, row + std::ptrdiff_t{x} * kStep, size);
  block(copy, x);
  for (int i = 0; kWrites && i < kCount && x + i < width; ++i)
    std::memcpy(row + std::ptrdiff_t{x + i} * kStep, copy + i * kStep, kUsed);
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
