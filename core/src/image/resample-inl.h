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

#include "image/resample.h"
#include "image/sheet-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Returns the new width. The row must be padded.
HWY_INLINE int double_row(const float* from, int width, float* HWY_RESTRICT to,
                          const RowAhead<> ahead) {
  for (std::ptrdiff_t x = 0; x < width; x += kLanes) {
    ahead.fetch(x);
    const Floats own = at(from, x) * all(0.75F);
    hn::StoreInterleaved2(hn::MulAdd(at(from, x - 1), all(0.25F), own),
                          hn::MulAdd(at(from, x + 1), all(0.25F), own), kFloat, to + 2 * x);
  }
  return 2 * width;
}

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
        std::max(image.width << std::max(zoom.x, 0), width_) + kLead + 3 * kSheetPadding;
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
    for (int n = 0, width = image_.width; n < (zoom_.fit ? 1 : std::abs(zoom_.x)); ++n) {
      width = zoom_.fit     ? fit_row(from, to)
              : zoom_.x > 0 ? double_row(from, width, to, {image_, (y >> std::max(zoom_.y, 0)) + 2})
              : zoom_.tent  ? halve_row_by_tent(from, width, to)
                            : halve_row(from - zoom_.lead_x, width + zoom_.lead_x, to);
      pad_row(to, width);
      std::swap(from, to);
    }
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

  HWY_INLINE int fit_row(const float* from, float* HWY_RESTRICT to) const {
    const Fit fit(image_.width, width_);
    for (int x = 0; x < width_; ++x) {
      const int count = fit.count(x);
      const float* covered = from + fit.first(x);
      to[x] = count == 1 ? *covered : 0;
      for (int i = 0; count > 1 && i < count; ++i) to[x] += covered[i] / static_cast<float>(count);
    }
    return width_;
  }

  static HWY_INLINE int halve_row(const float* from, int width, float* HWY_RESTRICT to) {
    for (std::ptrdiff_t x = 0; 2 * x < width; x += kLanes) {
      hn::Store(sums_of_two(from + 2 * x) * all(0.5F), kFloat, to + x);
    }
    return divide_up(width, 2);
  }

  static HWY_INLINE int halve_row_by_tent(const float* from, int width, float* HWY_RESTRICT to) {
    for (std::ptrdiff_t x = 0; 2 * x < width; x += kLanes) {
      Floats taps[4];
      hn::LoadInterleaved2(kFloat, from + 2 * x - 1, taps[0], taps[1]);
      hn::LoadInterleaved2(kFloat, from + 2 * x + 1, taps[2], taps[3]);
      hn::Store(hn::MulAdd(taps[1] + taps[2], all(0.375F), (taps[0] + taps[3]) * all(0.125F)),
                kFloat, to + x);
    }
    return divide_up(width, 2);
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
