#include "stages/temporal/integral_projections.h"

#include <algorithm>
#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/temporal/integral_projections.cpp"
#include <hwy/foreach_target.h>

#include "image/missing-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

namespace {

constexpr int kSlopeDistance = 2;  // In pixels.
constexpr int kBandHeight = 64;    // So that a column's sum of signs fits a byte.

// Adds the sign of the slope across a row to each of `columns`, and returns the sum of the signs of
// the slope down to `below`. It works in lanes of the samples' own size.
template <typename T>
HWY_INLINE int add_slope_signs(const T* row, const T* below, int width, std::byte* columns) {
  const hn::CappedTag<T, kCacheLine / sizeof(T)> tag;
  const hn::RebindToSigned<decltype(tag)> counts;
  auto* sums = reinterpret_cast<hwy::MakeSigned<T>*>(columns);
  const auto minus_one = [&](auto mask)
                             HWY_ATTR { return hn::BitCast(counts, hn::VecFromMask(tag, mask)); };
  std::size_t rises = 0;
  std::size_t falls = 0;
  for (int x = 0; x < width; x += static_cast<int>(hn::MaxLanes(tag))) {
    const auto inside = hn::FirstN(tag, std::min<std::size_t>(width - x, hn::MaxLanes(tag)));
    const auto own = hn::LoadU(tag, row + x);
    const auto lower = hn::LoadU(tag, below + x);
    const auto right = hn::LoadU(tag, row + x + kSlopeDistance);
    rises += hn::CountTrue(tag, hn::And(inside, own < lower));
    falls += hn::CountTrue(tag, hn::And(inside, own > lower));
    hn::Store(hn::Load(counts, sums + x) + minus_one(own > right) - minus_one(own < right), counts,
              sums + x);
  }
  return static_cast<int>(rises) - static_cast<int>(falls);
}

}  // namespace

// Each band of rows has its own sums of the columns, so that no sum depends on the threads.
void sum_slopes(const Image& image, const Image& weights, std::vector<std::int8_t>& band_sums,
                std::vector<float>& across, std::vector<float>& down, ThreadPool& thread_pool) {
  const std::ptrdiff_t pitch = masked_row_pitch(image.width) + kRowPadding;
  const std::ptrdiff_t width = std::max(image.width - kSlopeDistance, 0);
  const int bands = divide_up(image.height, kBandHeight);
  band_sums.resize(width * bands);
  thread_pool.run(bands, 3 * pitch * sizeof(float), [&](const ThreadPool::Task& task) HWY_ATTR {
    const SampleType type = weights.data != nullptr ? SampleType::kF32 : image.type;
    for_sample_type(type, [&]<typename T>(T) HWY_ATTR {
      const auto row = [&](int y, std::ptrdiff_t scratch_row) HWY_ATTR {
        y = std::min(y, image.height - 1);
        if (weights.data == nullptr) return image.row<T>(y);
        float* masked = reinterpret_cast<float*>(task.scratch) + scratch_row * pitch;
        load_masked_row(image, weights, y, masked);
        return reinterpret_cast<T*>(masked);
      };
      std::fill_n(task.scratch, pitch * sizeof(T), std::byte{0});
      const int top = task.index * kBandHeight;
      for (int y = top; y < std::min(top + kBandHeight, image.height); ++y)
        down[y] = static_cast<float>(
            add_slope_signs(row(y, 1), row(y + kSlopeDistance, 2), image.width, task.scratch));
      std::copy_n(reinterpret_cast<const hwy::MakeSigned<T>*>(task.scratch), width,
                  band_sums.begin() + task.index * width);
    });
  });
  std::ranges::fill(across, 0);
  for (std::ptrdiff_t band = 0; band < bands; ++band) {
    for (int x = 0; x < width; ++x) across[x] += static_cast<float>(band_sums[band * width + x]);
  }
}

// The shift at which the projections differ least.
int best_shift(const std::vector<float>& latest, const std::vector<float>& earlier) {
  constexpr int kLongest = 96;  // A faster pan is blurred anyway.
  const int size = static_cast<int>(latest.size());
  const int radius = std::min(kLongest, size / 5);
  int best = 0;
  float least = HUGE_VALF;
  for (int n = 0; n <= 2 * radius; ++n) {
    const int shift = n % 2 == 0 ? n / 2 : -(n + 1) / 2;
    Floats sum = all(0);
    for (int i = radius; i + kLanes <= size - radius; i += kLanes)
      sum += hn::Abs(at(latest.data(), i) - at(earlier.data(), i - shift));
    if (const float cost = hn::GetLane(hn::SumOfLanes(kFloat, sum)); cost < least) {
      least = cost;
      best = shift;
    }
  }
  return best;
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(sum_slopes);
HWY_EXPORT(best_shift);

std::array<int, 2> IntegralProjections::advance(const Image& image, const Image& weights,
                                                bool follows, ThreadPool& thread_pool) {
  std::swap(latest_, earlier_);
  for (auto* projections : {&latest_, &earlier_}) {
    (*projections)[0].resize(image.width);
    (*projections)[1].resize(image.height);
  }
  HWY_DYNAMIC_DISPATCH(sum_slopes)(image, weights, band_sums_, latest_[0], latest_[1], thread_pool);
  if (!follows) return {};
  return {HWY_DYNAMIC_DISPATCH(best_shift)(latest_[0], earlier_[0]),
          HWY_DYNAMIC_DISPATCH(best_shift)(latest_[1], earlier_[1])};
}

}  // namespace fbl
#endif
