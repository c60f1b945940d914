// Translates an image by a fraction of a pixel, a row at a time.
#if defined(FBL_STAGES_TEMPORAL_WARP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_STAGES_TEMPORAL_WARP_INL_H
#undef FBL_STAGES_TEMPORAL_WARP_INL_H
#else
#define FBL_STAGES_TEMPORAL_WARP_INL_H
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "image/float_rows-inl.h"
#include "image/missing-inl.h"
#include "stages/temporal/motion_model.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Lagrange interpolation on six samples, along one axis. The history is resampled in every frame,
// so the filter must keep fine detail and amplify no frequency.
struct LagrangeFilter {
  static constexpr int kTaps = 6;
  static constexpr int kBefore = 2;

  LagrangeFilter(float shift, float gain) : nearest(-static_cast<int>(std::lround(shift))) {
    const float fraction = -shift - std::floor(-shift);
    count = fraction == 0 ? 1 : kTaps;
    first = static_cast<int>(std::floor(-shift)) - (count == 1 ? 0 : kBefore);
    for (int i = 0; i < count; ++i) {
      weights[i] = gain;
      for (int j = 0; j < count; ++j) {
        if (j != i)
          weights[i] *= (fraction - static_cast<float>(j - kBefore)) / static_cast<float>(i - j);
      }
    }
  }

  // tap(i) is the row that weight i is for.
  template <typename Tap, typename Ahead, typename T>
  HWY_INLINE void apply(const Tap& tap, const Ahead ahead, float offset, int width,
                        T* HWY_RESTRICT output) const {
    with_constant<1, kTaps>(count, [&](auto taps) HWY_ATTR {
      std::array<decltype(tap(0)), taps> rows;
      for (int i = 0; i < taps; ++i) rows[i] = tap(i);
      const auto own = weights;
      for (int x = 0; x < width; x += kLanes) {
        ahead.fetch(x);
        Floats sum = all(offset);
        for (int i = 0; i < taps; ++i) sum = hn::MulAdd(load_mean(rows[i] + x), all(own[i]), sum);
        store_mean(sum, output + x);
      }
    });
  }

  // The filter's gain for the variance of white noise.
  [[nodiscard]] float power() const {
    return std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0F);
  }

  int nearest;  // Offsets from an output's position.
  int first = 0;
  int count = 0;
  std::array<float, kTaps> weights{};
};

// Applies a GlobalMotion, as a vertical and then a horizontal LagrangeFilter.
class WarpedRows {
 public:
  // `step` is what 1 stands for in a fixed-point image.
  WarpedRows(const Image& image, const GlobalMotion& alignment, Arena& arena, float step = 1)
      : across(alignment.right, alignment.gain),
        down(alignment.down, 1),
        image_(image),
        offset_(alignment.black * (1 - alignment.gain) / step),
        margin_(round_up(std::abs(across.nearest) + LagrangeFilter::kTaps, kLanes)),
        scratch_(arena.take<float>(image.width + 2 * (margin_ + kLanes))) {}

  // source(j) gives the image's row j, for any j. Pixels that come into view are missing.
  template <typename Source, typename T>
  HWY_INLINE void fill(int y, const Source& source, T* row) const {
    const int width = image_.width;
    float* columns = scratch_ + margin_;
    down.apply(
        [&](int i) { return source(y + down.first + i); },
        RowAhead<Access::kWrite>({.data = reinterpret_cast<std::byte*>(row),
                                  .height = 1,
                                  .type = sizeof(T) == 2 ? SampleType::kU16 : SampleType::kF32},
                                 0),
        0, width, columns);
    pad_row(columns, width, margin_, margin_);
    across.apply([&](int i) { return columns + across.first + i; },
                 RowAhead(image_, y + down.first + down.count), offset_, width, row);
    const bool seen = y + down.nearest >= 0 && y + down.nearest < image_.height;
    const int unseen = seen ? std::min(std::abs(across.nearest), width) : width;
    std::fill_n(across.nearest < 0 ? row : row + width - unseen, unseen, kMissing<T>);
  }

  const LagrangeFilter across;
  const LagrangeFilter down;

 private:
  Image image_;
  float offset_;
  int margin_;
  float* scratch_;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
