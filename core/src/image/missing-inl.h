// A missing pixel says nothing about the scene: its weight is 0, it is not finite, it lies outside
// the image, or the history has not seen it. Kernels load each of these as NaN. Where it is stored,
// it is NaN too, or 0 in a fixed-point mean, whose other samples are at least 1.
#if defined(FBL_IMAGE_MISSING_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_IMAGE_MISSING_INL_H
#undef FBL_IMAGE_MISSING_INL_H
#else
#define FBL_IMAGE_MISSING_INL_H
#endif

#include <limits>

#include "image/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

template <typename T>
inline constexpr T kMissing = std::numeric_limits<T>::quiet_NaN();  // Which is 0 for integers.

// As for_sample_type, for a temporal mean.
template <typename Function>
HWY_INLINE void for_mean_type(const Image& image, const Function& function) {
  if (image.type == SampleType::kU16) return function(std::uint16_t{});
  return function(float{});
}

// These two leave the image's step to their callers.
template <typename T>
HWY_INLINE Floats load_mean(const T* samples) {
  const Floats values = load_floats(samples);
  if constexpr (std::is_same_v<T, float>) return values;
  return hn::IfThenElse(values == all(0), hn::NaN(kFloat), values);
}

template <typename T>
HWY_INLINE void store_mean(Floats values, T* samples) {
  if constexpr (!std::is_same_v<T, float>)
    values = hn::IfThenZeroElse(hn::IsNaN(values), hn::Max(values, all(1)));
  store_samples(values, samples);
}

// A row with missing pixels is NaN for so many floats past its end.
inline constexpr int kMissingPadding = 4 * kLanes + 16;

inline std::ptrdiff_t masked_row_pitch(int width) {
  return round_up(width + kMissingPadding + kLanes, 16);
}

// Loads `count` pixels from (x, y) as a masked row, in which those of weight 0 or below the image
// are NaN. The weights may have no data.
HWY_INLINE void load_masked(const Image& image, const Image& weights, int x, int y, int count,
                            float* HWY_RESTRICT row) {
  if (y >= image.height) count = 0;
  if (count > 0) load_row(image, x, y, count, row);
  if (weights.data == nullptr || count == 0) return;
  for_sample_type(weights.type, [&]<typename T>(T) HWY_ATTR {
    const T* given = clamped_row<T>(weights, y) + x;
    for (int i = 0; i < count; i += kLanes)
      hn::StoreU(hn::IfThenElse(load_floats(given + i) > all(0), at(row, i), hn::NaN(kFloat)),
                 kFloat, row + i);
  });
}

// A whole row, with its padding.
inline void load_masked_row(const Image& image, const Image& weights, int y,
                            float* HWY_RESTRICT row) {
  load_masked(image, weights, 0, y, image.width, row);
  for (int x = y < image.height ? image.width : 0; x < image.width + kMissingPadding; x += kLanes)
    hn::StoreU(hn::NaN(kFloat), kFloat, row + x);
}

// A masked row that is read in place, unless there are weights. Then it is copied to `scratch`.
template <typename T>
class MaskedRow {
 public:
  MaskedRow() = default;
  MaskedRow(const Image& image, const Image& weights, int y, float* scratch)
      : samples_(clamped_row<T>(image, y)),
        ahead_(std::min(kRowsAhead, image.height - 1 - std::min(y, image.height - 1)) *
               image.stride),
        copy_(scratch),
        whole_(weights.data == nullptr && y < image.height ? image.width / kLanes * kLanes : 0) {
    if (whole_ == 0) {
      load_masked_row(image, weights, y, scratch);
      return;
    }
    hn::Store(hn::IfThenElse(hn::FirstN(kFloat, image.width - whole_),
                             load_floats(samples_ + whole_), hn::NaN(kFloat)),
              kFloat, scratch + whole_);
    for (int x = kLanes; x < kMissingPadding; x += kLanes)
      hn::Store(hn::NaN(kFloat), kFloat, scratch + whole_ + x);
  }

  HWY_INLINE Floats operator()(std::ptrdiff_t x) const {
    if (x >= whole_) return at(copy_, x);
    hwy::Prefetch(reinterpret_cast<const std::byte*>(samples_ + x) + ahead_);
    return load_floats(samples_ + x);
  }

 private:
  static constexpr int kRowsAhead = 4;

  const T* samples_ = nullptr;
  std::ptrdiff_t ahead_ = 0;
  const float* copy_ = nullptr;
  std::ptrdiff_t whole_ = 0;  // Pixels before this are read where they lie.
};

// Sums the finite values that it is given.
struct FiniteSums {
  HWY_INLINE FiniteSums() : count(all(0)), sum(all(0)), squares(all(0)) {}

  HWY_INLINE void add(Floats value) {
    const auto finite = hn::IsFinite(value);
    value = hn::IfThenElseZero(finite, value);
    count += hn::IfThenElseZero(finite, all(1));
    sum += value;
    squares = hn::MulAdd(value, value, squares);
  }

  Floats count;
  Floats sum;
  Floats squares;
};

// Lane i is the sum of floats 4i to 4i + 3.
HWY_INLINE Floats sums_of_four(const float* values) {
  Floats columns[4];
  hn::LoadInterleaved4(kFloat, values, columns[0], columns[1], columns[2], columns[3]);
  return (columns[0] + columns[1]) + (columns[2] + columns[3]);
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
