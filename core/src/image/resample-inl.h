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

#include "image/zoom.h"
#include "image/zoom_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Reads the samples as they are.
struct PlainSamples {
  template <typename T>
  [[nodiscard]] HWY_INLINE auto row(const Image& image, int y) const {
    return [samples = image.row<T>(y)](int x) HWY_ATTR { return load_floats(samples + x); };
  }
};

template <typename Samples = PlainSamples>
class ResampledRows {
 public:
  // `result` is only for its size, and only if it is to fit.
  ResampledRows(const Image& image, Zoom zoom, Arena& arena, const Image& result = {},
                Samples samples = {})
      : image_(image),
        zoom_(zoom),
        samples_(samples),
        width_(result.width),
        height_(result.height) {
    const int size =
        std::max(image.width << (std::max(zoom.x, 0) + (zoom.thirds > 0 ? 1 : 0)), width_) + kLead +
        3 * kSheetPadding;
    for (float*& row : rows_) row = arena.take<float>(size);
  }

  // It is padded as a sheet's, and lasts until the next call.
  [[nodiscard]] HWY_NOINLINE const float* row(int y) {
    if (y == last_) return last_row_;
    last_ = y;
    float* from = rows_[0] + kLead;
    float* to = rows_[1] + kLead;
    for_sample_type(image_.type, [&]<typename T>(T) HWY_ATTR { resample_columns<T>(y, from); });
    pad_row(from, image_.width);
    int width = image_.width;
    const auto go_on = [&](int new_width) HWY_ATTR {
      pad_row(to, width = new_width);
      std::swap(from, to);
    };
    if (zoom_.thirds > 0) go_on(two_to_three(from, width, to));
    for (int n = 0; n < (zoom_.fit ? 1 : std::abs(zoom_.x)); ++n) {
      go_on(zoom_.fit     ? fit_row(from, to)
            : zoom_.x > 0 ? double_row(from, width, to, {image_, (y >> std::max(zoom_.y, 0)) + 2})
            : zoom_.tent  ? halve_row_by_tent(from, width, to)
                          : halve_row(from - zoom_.lead_x, width + zoom_.lead_x, to));
    }
    if (zoom_.thirds < 0) go_on(three_to_two(from, width, to));
    return last_row_ = from;
  }

 private:
  static constexpr int kLead = kCacheLine / sizeof(float);

  template <typename T>
  HWY_INLINE void resample_columns(int y, float* HWY_RESTRICT row) const {
    const int width = image_.width;
    const auto source = [&](int j) HWY_ATTR {
      return samples_.template row<T>(image_, std::clamp(j, 0, image_.height - 1));
    };
    if (zoom_.thirds != 0) return weigh_by_tent(source, y, row);
    if (zoom_.y > 0) {
      const int position = 2 * y + 1 - (1 << zoom_.y);  // In halves of an output row.
      const auto upper = source(position >> (zoom_.y + 1));
      const auto lower = source((position >> (zoom_.y + 1)) + 1);
      const Floats share = all(static_cast<float>(position & ((2 << zoom_.y) - 1)) /
                               static_cast<float>(2 << zoom_.y));
      for (int x = 0; x < width; x += kLanes)
        hn::Store(hn::MulAdd(lower(x) - upper(x), share, upper(x)), kFloat, row + x);
      return;
    }
    const int covered = zoom_.fit ? Fit(image_.height, height_).count(y) : 1 << -zoom_.y;
    const int beyond = zoom_.tent ? covered / 2 : 0;
    const int count = covered + 2 * beyond;
    const int first =
        zoom_.fit ? Fit(image_.height, height_).first(y) : y * covered - zoom_.lead_y - beyond;
    const auto share = [=](int i) HWY_ATTR {
      if (beyond == 0) return all(1 / static_cast<float>(count));
      return all(static_cast<float>(count - std::abs(2 * i + 1 - count)) /
                 static_cast<float>(count * covered));
    };
    if (count % 2 == 1)
      store_row(row, round_up(width, kLanes),
                [&, odd = source(first), own = share(0)](int x) HWY_ATTR { return odd(x) * own; });
    for (int i = count % 2; i < count; i += 2) {
      const auto upper = source(first + i);
      const auto lower = source(first + i + 1);
      const Floats shares[]{share(i), share(i + 1)};
      for (int x = 0; x < width; x += kLanes)
        hn::Store(hn::MulAdd(upper(x), shares[0],
                             hn::MulAdd(lower(x), shares[1], i == 0 ? all(0) : at(row, x))),
                  kFloat, row + x);
    }
  }

  template <typename Source>
  HWY_INLINE void weigh_by_tent(const Source& source, int y, float* HWY_RESTRICT row) const {
    const double step = std::ldexp(zoom_.thirds > 0 ? 2.0 / 3 : 1.5, -zoom_.y);
    const double middle = (y + 0.5) * step - 0.5;
    const double radius = std::max(step, 1.0);
    const int first = static_cast<int>(std::floor(middle - radius)) + 1;
    const auto end = static_cast<int>(std::ceil(middle + radius));
    const auto weight = [&](int j) { return radius - std::abs(j - middle); };
    double total = 0;
    for (int j = first; j < end; ++j) total += weight(j);
    for (int j = first; j < end; ++j) {
      const auto samples = source(j);
      const Floats share = all(static_cast<float>(weight(j) / total));
      for (int x = 0, width = image_.width; x < width; x += kLanes)
        hn::Store(hn::MulAdd(samples(x), share, j == first ? all(0) : at(row, x)), kFloat, row + x);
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
  Zoom zoom_;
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
