// How kernels fill sheets and read their rows.
#if defined(FBL_IMAGE_SHEET_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_IMAGE_SHEET_INL_H
#undef FBL_IMAGE_SHEET_INL_H
#else
#define FBL_IMAGE_SHEET_INL_H
#endif

#include <algorithm>
#include <array>
#include <cassert>

#include "base/tiles.h"
#include "image/samples-inl.h"
#include "image/sheet.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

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

HWY_INLINE void pad_row(float* row, int width, int left = 1, int right = kSheetPadding) {
  std::fill(row - left, row, row[0]);
  const Floats last = all(row[width - 1]);
  for (int i = 0; i < right; i += kLanes) hn::StoreU(last, kFloat, row + width + i);
}

// Fills sheets of one size. row(y) returns a function that takes x and each sheet's vector there.
template <std::size_t kCount, typename Row>
void fill_sheets(const std::array<Image, kCount>& sheets, ThreadPool& thread_pool, const Row& row) {
  assert(std::ranges::all_of(sheets, [&](const Image& sheet) {
    return sheet.is_sheet && sheet.width == sheets[0].width && sheet.height == sheets[0].height;
  }));
  thread_pool.run_strips(sheets[0].height, [&](int top, int bottom) HWY_ATTR {
    const int width = sheets[0].width;
    for (int y = top; y < bottom; ++y) {
      const auto compute = row(y);
      std::array<float*, kCount> outputs;
      for (std::size_t i = 0; i < kCount; ++i) outputs[i] = sheets[i].template row<float>(y);
      for (int x = 0; x < width; x += kLanes) {
        Floats values[kCount];
        compute(x, values);
        for (std::size_t i = 0; i < kCount; ++i) hn::Store(values[i], kFloat, outputs[i] + x);
      }
      for (float* output : outputs) pad_row(output, width);
    }
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
