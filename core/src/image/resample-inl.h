// The rows of an image at another size, as floats.
#if defined(FBL_IMAGE_RESAMPLE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_IMAGE_RESAMPLE_INL_H
#undef FBL_IMAGE_RESAMPLE_INL_H
#else
#define FBL_IMAGE_RESAMPLE_INL_H
#endif

#include <algorithm>
#include <array>
#include <cmath>

#include "image/scale_rows-inl.h"
#include "image/scaling.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Reads the samples as they are.
struct PlainSamples {
  template <typename T>
  [[nodiscard]] HWY_INLINE auto row(const Image& image, int y) const {
    return [samples = image.row<T>(y)](int x) HWY_ATTR { return load_floats(samples + x); };
  }
};

// A separable resampling filter that gives a row at a time, columns first.
template <typename Samples = PlainSamples>
class ResampledRows {
 public:
  // `result` is read only for its size, and only with Scaling::fit.
  ResampledRows(const Image& image, Scaling scaling, Arena& arena, const Image& result = {},
                Samples samples = {})
      : image_(image),
        scaling_(scaling),
        row_step_(std::ldexp(scaling.thirds == 0  ? 1
                             : scaling.thirds > 0 ? 2.0 / 3
                                                  : 1.5,
                             -scaling.y)),
        samples_(samples),
        width_(result.width),
        height_(result.height) {
    const int size =
        std::max(image.width << (std::max(scaling.x, 0) + (scaling.thirds > 0 ? 1 : 0)), width_) +
        kLead + 3 * kFloatRowPadding;
    for (float*& row : rows_) row = arena.take<float>(size);
  }

  // The row is padded, and lasts until the next call. It is null if the image has no data.
  [[nodiscard]] HWY_NOINLINE const float* row(int y) {
    if (y == last_ || image_.data == nullptr) return last_row_;
    last_ = y;
    float* from = rows_[0] + kLead;
    float* to = rows_[1] + kLead;
    for_sample_type(image_.type, [&]<typename T>(T) HWY_ATTR { resample_columns<T>(y, from); });
    pad_row(from, image_.width);
    int width = image_.width;
    const auto finish_step = [&](int new_width) HWY_ATTR {
      pad_row(to, width = new_width);
      std::swap(from, to);
    };
    if (scaling_.thirds > 0) finish_step(two_to_three(from, width, to));
    for (int n = 0; n < (scaling_.fit ? 1 : std::abs(scaling_.x)); ++n) {
      finish_step(scaling_.fit ? fit_row(from, to)
                  : scaling_.x > 0
                      ? double_row(from, width, to, {image_, (y >> std::max(scaling_.y, 0)) + 2})
                  : scaling_.tent ? halve_row_by_tent(from, width, to)
                                  : halve_row(from - scaling_.lead_x, width + scaling_.lead_x, to));
    }
    if (scaling_.thirds < 0) finish_step(three_to_two(from, width, to));
    return last_row_ = from;
  }

 private:
  static constexpr int kLead = kCacheLine / sizeof(float);

  // The rows that a result's row is made from. Their weights are equal, or else form a tent.
  struct Taps {
    int first;
    int count;
    float middle = 0;
    float radius = 0;  // Of the tent.

    [[nodiscard]] float weight(int i) const {
      return radius == 0 ? 1 : radius - std::abs(static_cast<float>(i) - middle);
    }
  };

  [[nodiscard]] Taps vertical_taps(int y) const {
    if (scaling_.fit)
      return {Fit(image_.height, height_).first(y), Fit(image_.height, height_).count(y)};
    if (scaling_.y <= 0 && !scaling_.tent && scaling_.thirds == 0)
      return {(y << -scaling_.y) - scaling_.lead_y, 1 << -scaling_.y};
    const double middle = (y + 0.5) * row_step_ - 0.5;
    const double radius = std::max(row_step_, 1.0);
    const int first = static_cast<int>(std::floor(middle - radius)) + 1;
    return {first, static_cast<int>(std::ceil(middle + radius)) - first,
            static_cast<float>(middle - first), static_cast<float>(radius)};
  }

  template <typename T>
  HWY_INLINE void resample_columns(int y, float* HWY_RESTRICT row) const {
    const Taps taps = vertical_taps(y);
    float total = 0;
    for (int i = 0; i < taps.count; ++i) total += taps.weight(i);
    const auto source = [&](int i) HWY_ATTR {
      return samples_.template row<T>(image_, std::clamp(taps.first + i, 0, image_.height - 1));
    };
    const int width = round_up(image_.width, kLanes);
    if (taps.count % 2 == 1)
      store_row(row, width,
                [odd = source(0), weight = all(taps.weight(0) / total)](int x)
                    HWY_ATTR { return odd(x) * weight; });
    for (int i = taps.count % 2; i < taps.count; i += 2) {
      const auto upper = source(i);
      const auto lower = source(i + 1);
      const Floats weights[]{all(taps.weight(i) / total), all(taps.weight(i + 1) / total)};
      for (int x = 0; x < width; x += kLanes)
        hn::Store(hn::MulAdd(upper(x), weights[0],
                             hn::MulAdd(lower(x), weights[1], i == 0 ? all(0) : at(row, x))),
                  kFloat, row + x);
    }
  }

  HWY_INLINE int fit_row(const float* from, float* HWY_RESTRICT to) const {
    const Fit fit(image_.width, width_);
    for (int x = 0; x < width_; ++x) {
      const int count = fit.count(x);
      const float* covered = from + fit.first(x);
      const float share = 1 / static_cast<float>(count);
      float mean = *covered * share;
      for (int i = 1; i < count; ++i) mean += covered[i] * share;
      to[x] = mean;
    }
    return width_;
  }

  Image image_;
  Scaling scaling_;
  double row_step_;  // Rows of the image for each of the result.
  Samples samples_;
  int width_;
  int height_;
  std::array<float*, 2> rows_{};
  int last_ = -1;
  const float* last_row_ = nullptr;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
