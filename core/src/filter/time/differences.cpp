#include "filter/time/differences.h"

#include <algorithm>
#include <cmath>

#include "base/histogram.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filter/time/differences.cpp"
#include <hwy/foreach_target.h>

#include "image/sheet-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

constexpr float kLargestDifference = 8;

// Sums four rows, and then four columns.
template <typename A, typename B>
void sum_block_row(const Image& a, const Image& b, const Image& visibility, float scale, int j,
                   const std::array<float*, 2>& outputs, const std::array<float*, 3>& scratch) {
  const int width = a.width;
  const bool masked = visibility.data != nullptr;
  const std::ptrdiff_t pitch = round_up(width, kLanes);
  std::array<const A*, 4> firsts;
  std::array<const B*, 4> seconds;
  const auto [sums, squares, masks] = scratch;
  for (int i = 0; i < 4; ++i) {
    firsts[i] = clamped_row<A>(a, 4 * j + i);
    seconds[i] = clamped_row<B>(b, 4 * j + i);
    if (masked)
      load_row(visibility, 0, std::min(4 * j + i, visibility.height - 1), width, masks + i * pitch);
  }
  for (int x = 0; x < width; x += kLanes) {
    Floats sum = all(0);
    Floats square = all(0);
    for (int i = 0; i < 4; ++i) {
      Floats apart = (load_floats(firsts[i] + x) - load_floats(seconds[i] + x)) * all(scale);
      if constexpr (std::is_same_v<A, float>) {
        apart = hn::IfThenElse(hn::Abs(apart) < all(kLargestDifference), apart,
                               all(kLargestDifference));
      }
      if (masked) apart = hn::IfThenElseZero(at(masks + i * pitch, x) > all(0), apart);
      sum += apart;
      square = hn::MulAdd(apart, apart, square);
    }
    hn::Store(sum, kFloat, sums + x);
    hn::Store(square, kFloat, squares + x);
  }
  for (int k = 0; k < 2; ++k) {
    pad_row(scratch[k], width, 0, 4 * kLanes);
    for (std::ptrdiff_t x = 0; 4 * x < width; x += kLanes) {
      Floats columns[4];
      hn::LoadInterleaved4(kFloat, scratch[k] + 4 * x, columns[0], columns[1], columns[2],
                           columns[3]);
      hn::Store((columns[0] + columns[1] + columns[2] + columns[3]) * all(1 / 16.0F), kFloat,
                outputs[k] + x);
    }
    pad_row(outputs[k], divide_up(width, 4));
  }
}

}  // namespace

void sum_block_differences(const Image& a, const Image& b, const Image& visibility, float scale,
                           const Image& means, const Image& squares, Team& team) {
  const auto make = [&](Arena& arena) {
    std::array<float*, 3> rows{};
    for (float*& row : rows) row = arena.take<float>(4 * (a.width + kLanes));
    return rows;
  };
  for_sample_type(a.type, [&]<typename T>(T) HWY_ATTR {
    const auto sum = b.type == SampleType::kF32 ? sum_block_row<T, float> : sum_block_row<T, T>;
    run_rows(team, means.height, make, [&](const std::array<float*, 3>& scratch, int j) {
      sum(a, b, visibility, scale, j, {means.row<float>(j), squares.row<float>(j)}, scratch);
    });
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(sum_block_differences);

namespace {

// Calls visit(x, y) at a few thousand places.
template <typename Visit>
void visit_sparsely(int width, int height, const Visit& visit) {
  if (width < 1 || height < 1) return;
  const int step = std::max(1, static_cast<int>(std::sqrt(1.0 * width * height / 3000)));
  for (int y = 0; y < height; y += step) {
    for (int x = y / step % std::min(step, width); x < width; x += step) visit(x, y);
  }
}

// Values that are 0, or hidden, are left out for as long as a quarter of all are not.
class Deviations {
 public:
  void add(float value) {
    ++all_;
    if (!(value > 1e-4F)) return;
    ++some_;
    values_.add(std::sqrt(value));  // Roots keep small values apart.
  }
  [[nodiscard]] float mean_between(float first, float last) const {
    const float root = values_.mean_between(first, last);
    return root * root *
           std::clamp(8 * static_cast<float>(some_) / static_cast<float>(all_ + 1) - 1, 0.0F, 1.0F);
  }

 private:
  Histogram values_{3};
  int all_ = 0;
  int some_ = 0;
};

}  // namespace

void sum_differences(const Image& a, const Image& b, const Image& visibility, float scale,
                     const Image& means, const Image& squares, Team& team) {
  HWY_DYNAMIC_DISPATCH(sum_block_differences)(a, b, visibility, scale, means, squares, team);
}

// The divisors are what those ranks come to on Gaussian noise.
DifferenceSpreads measure_spreads(const Image& means, const Image& squares) {
  Deviations within;
  Deviations whole;
  visit_sparsely(means.width, means.height, [&](int x, int y) {
    const float mean = means.row<float>(y)[x];
    const float square = squares.row<float>(y)[x];
    within.add(square > 1.001F * mean * mean ? std::sqrt(square - mean * mean) : 0);
    whole.add(std::sqrt(square));
  });
  return {within.mean_between(0.1F, 0.5F) / 0.85F, whole.mean_between(0.5F, 0.8F) / 1.05F};
}

float measure_grain(const Image& image, const Image& visibility, float scale) {
  constexpr int kApart = 3;  // A camera's noise is seldom as fine as its pixels.
  Deviations ripples;
  visit_sparsely(image.width - kApart, image.height - kApart, [&](int x, int y) {
    float ripple = 0;
    for (const int corner : {0, 1, 2, 3}) {
      const int i = x + corner % 2 * kApart;
      const int j = y + corner / 2 * kApart;
      if (visibility.data != nullptr &&
          visibility.sample(i, std::min(j, visibility.height - 1)) == 0)
        return;
      ripple += image.sample(i, j) * (corner == 1 || corner == 2 ? -scale : scale);
    }
    ripples.add(std::abs(ripple));
  });
  return ripples.mean_between(0, 0.7F) / 0.77F;
}

}  // namespace fbl
#endif
