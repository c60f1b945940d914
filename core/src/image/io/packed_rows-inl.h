// Helpers for moving rows between the caller's memory and images.
#if defined(FBL_IMAGE_IO_PACKED_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_IMAGE_IO_PACKED_ROWS_INL_H
#undef FBL_IMAGE_IO_PACKED_ROWS_INL_H
#else
#define FBL_IMAGE_IO_PACKED_ROWS_INL_H
#endif

#include <algorithm>
#include <cstring>
#include <limits>
#include <mutex>

#include "base/simd-inl.h"
#include "base/thread_pool.h"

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

// Calls fill(y) for each row of the image, and finds the image's bounds while the row is at hand.
template <typename T, typename Fill>
void fill_and_measure(Image& image, ThreadPool& thread_pool, const Fill& fill) {
  T low = std::numeric_limits<T>::max();
  T high = std::numeric_limits<T>::lowest();
  std::mutex mutex;
  thread_pool.run_strips(image.height, [&](int top, int bottom) HWY_ATTR {
    const hn::CappedTag<T, kCacheLine / sizeof(T)> tag;
    constexpr int kCount = static_cast<int>(hn::MaxLanes(tag));
    const int width = image.width;
    auto least = hn::Set(tag, std::numeric_limits<T>::max());
    auto most = hn::Set(tag, std::numeric_limits<T>::lowest());
    auto finite = hn::FirstN(tag, kCount);
    const auto measure = [&](const T* first) HWY_ATTR {
      const auto samples = hn::LoadU(tag, first);
      if constexpr (std::is_same_v<T, float>) {
        least = hn::Min(least, hn::IfThenElse(hn::IsFinite(samples), samples, least));
        most = hn::Max(most, hn::IfThenElse(hn::IsFinite(samples), samples, most));
        finite = hn::And(finite, hn::IsFinite(samples));
      } else {
        least = hn::Min(least, samples);
        most = hn::Max(most, samples);
      }
    };
    T lanes[kCount];
    for (int y = top; y < bottom; ++y) {
      fill(y);
      const T* row = image.row<T>(y);
      for (int x = 0; x + kCount < width; x += kCount) measure(row + x);
      if (width < kCount) std::fill(std::copy_n(row, width, lanes), lanes + kCount, row[0]);
      measure(width < kCount ? lanes : row + width - kCount);
    }
    const std::lock_guard lock(mutex);
    hn::StoreU(least, tag, lanes);
    low = std::min(low, *std::min_element(lanes, lanes + kCount));
    hn::StoreU(most, tag, lanes);
    high = std::max(high, *std::max_element(lanes, lanes + kCount));
    image.finite &= hn::AllTrue(tag, finite);
  });
  image.low = low <= high ? static_cast<float>(low) : 0;
  image.high = low <= high ? static_cast<float>(high) : 0;
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
