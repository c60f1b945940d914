// How kernels get at the samples of an image.
#if defined(FBL_IMAGE_SAMPLES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_IMAGE_SAMPLES_INL_H
#undef FBL_IMAGE_SAMPLES_INL_H
#else
#define FBL_IMAGE_SAMPLES_INL_H
#endif

#include <algorithm>

#include "base/simd-inl.h"
#include "image/image.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Calls `function` with a zero of the C++ type that holds such samples.
template <typename Function>
HWY_INLINE void for_sample_type(SampleType type, const Function& function) {
  if (type == SampleType::kU8) return function(std::uint8_t{});
  if (type == SampleType::kU16) return function(std::uint16_t{});
  return function(float{});
}

// Converts `count` samples, rounded up to whole vectors, from (x, y) onwards.
inline void load_row(const Image& image, int x, int y, int count, float* HWY_RESTRICT row) {
  for_sample_type(image.type, [&]<typename T>(T) HWY_ATTR {
    const T* samples = image.row<T>(y) + x;
    for (int i = 0; i < count; i += kLanes) hn::StoreU(load_floats(samples + i), kFloat, row + i);
  });
}

enum class Access { kRead, kWrite };

// Tiles are too narrow for the hardware to see the next rows coming.
template <Access kAccess = Access::kRead>
HWY_INLINE void prefetch_row(const Image& image, int x, int y, int count) {
  if (y >= image.height) return;
  constexpr auto kLine = static_cast<std::ptrdiff_t>(kCacheLine);
  const std::ptrdiff_t size = sample_size(image.type);
  const std::byte* samples = image.row<std::byte>(y) + x * size;
  for (std::ptrdiff_t i = 0; i < count * size + kLine - 1; i += kLine) {
    const std::byte* address = samples + std::min(i, count * size);
    if constexpr (kAccess == Access::kWrite) {
      prefetch_to_write(address);
    } else {
      hwy::Prefetch(address);
    }
  }
}

// Fetches a row bit by bit, from inside a loop that has other work to do meanwhile. A loop that
// only loads a row from memory would stand waiting for it.
template <Access kAccess = Access::kRead>
class RowAhead {
 public:
  RowAhead(const Image& image, int y)
      : row_(image.row<std::byte>(std::clamp(y, 0, image.height - 1))),
        size_(sample_size(image.type)) {}

  HWY_INLINE void fetch(std::ptrdiff_t x) const {
    if constexpr (kAccess == Access::kWrite) {
      prefetch_to_write(row_ + x * size_);
    } else {
      hwy::Prefetch(row_ + x * size_);
    }
  }

 private:
  const std::byte* row_;
  std::ptrdiff_t size_;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
