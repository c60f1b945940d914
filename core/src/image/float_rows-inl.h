// How kernels write and read padded planes of floats.
#if defined(FBL_IMAGE_FLOAT_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_IMAGE_FLOAT_ROWS_INL_H
#undef FBL_IMAGE_FLOAT_ROWS_INL_H
#else
#define FBL_IMAGE_FLOAT_ROWS_INL_H
#endif

#include <algorithm>
#include <array>

#include "image/samples-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// A row of a padded plane repeats its first sample once to the left, and its last this often to the
// right, so that stencils need no special cases.
inline constexpr int kFloatRowPadding = 48;

template <typename T = float>
HWY_INLINE const T* clamped_row(const Image& image, int y) {
  return image.row<T>(std::clamp(y, 0, image.height - 1));
}

HWY_INLINE Floats at(const float* row, std::ptrdiff_t x) { return hn::LoadU(kFloat, row + x); }

HWY_INLINE Floats finite_or_zero(Floats values) {
  return hn::IfThenElseZero(hn::IsFinite(values), values);
}

// 0 at `from`, 1 at `to`, and no further.
HWY_INLINE Floats ramp(Floats values, float from, float to) {
  return hn::Clamp(hn::MulAdd(values, all(1 / (to - from)), all(-from / (to - from))), all(0),
                   all(1));
}

// Lane i is the sum of floats 2i and 2i + 1.
HWY_INLINE Floats sums_of_two(const float* values) {
  Floats even;
  Floats odd;
  hn::LoadInterleaved2(kFloat, values, even, odd);
  return even + odd;
}

HWY_INLINE void pad_row(float* row, int width, int left = 1, int right = kFloatRowPadding) {
  std::fill(row - left, row, row[0]);
  const Floats last = all(row[width - 1]);
  for (int i = 0; i < right; i += kLanes) hn::StoreU(last, kFloat, row + width + i);
}

// Fills a strip of padded planes of one size. row(y) returns a function that takes x, and sets each
// plane's vector there.
template <typename Strip, typename Row, std::size_t kCount>
HWY_INLINE void fill_rows(const std::array<Strip, kCount>& planes, const Row& row) {
  const int width = planes[0].width;
  for (int y = planes[0].top; y < planes[0].bottom; ++y) {
    const auto compute = row(y);
    std::array<float*, kCount> outputs;
    for (std::size_t i = 0; i < kCount; ++i) outputs[i] = planes[i].template row<float>(y);
    for (int x = 0; x < width; x += kLanes) {
      Floats values[kCount];
      compute(x, values);
      for (std::size_t i = 0; i < kCount; ++i) hn::Store(values[i], kFloat, outputs[i] + x);
    }
    for (float* output : outputs) pad_row(output, width);
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
