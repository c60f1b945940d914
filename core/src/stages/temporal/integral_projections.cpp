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

// Each band of rows has its own sums of the columns, so that no sum depends on the threads.
void sum_slopes(const Image& image, const Image& weights, std::vector<float>& band_sums,
                std::vector<float>& across, std::vector<float>& down, ThreadPool& thread_pool) {
  constexpr int kApart = 2;
  constexpr int kBandHeight = 128;
  const std::ptrdiff_t pitch = masked_row_pitch(image.width);
  const int bands = divide_up(image.height, kBandHeight);
  band_sums.assign(pitch * bands, 0);
  thread_pool.run(
      bands, (kApart + 1) * pitch * sizeof(float), [&](const ThreadPool::Task& task) HWY_ATTR {
        const auto row = [&](int y) {
          return reinterpret_cast<float*>(task.scratch) + y % (kApart + 1) * pitch;
        };
        const auto sign = [](Floats a, Floats b) HWY_ATTR {
          return hn::IfThenElse(a < b, all(1), hn::IfThenElseZero(a > b, all(-1)));
        };
        float* columns = band_sums.data() + task.index * pitch;
        const int top = task.index * kBandHeight;
        for (int y = top - kApart; y < std::min(top + kBandHeight, image.height); ++y) {
          load_masked_row(image, weights, y + kApart, row(y + kApart));
          if (y < top) continue;
          const float* own = row(y);
          const float* below = row(y + kApart);
          Floats sum = all(0);
          for (int x = 0, width = image.width; x < width; x += kLanes) {
            sum += sign(at(own, x), at(below, x));
            hn::StoreU(at(columns, x) + sign(at(own, x), at(own, x + kApart)), kFloat, columns + x);
          }
          down[y] = hn::GetLane(hn::SumOfLanes(kFloat, sum));
        }
      });
  std::ranges::fill(across, 0);
  for (std::ptrdiff_t band = 0; band < bands; ++band) {
    for (int x = 0; x < image.width; ++x) across[x] += band_sums[band * pitch + x];
  }
}

// The shift at which the profiles differ least.
int best_shift(const std::vector<float>& latest, const std::vector<float>& earlier) {
  constexpr int kLongest = 96;  // A faster pan is blurred anyway.
  const int size = static_cast<int>(latest.size());
  const int reach = std::min(kLongest, size / 5);
  int best = 0;
  float least = HUGE_VALF;
  for (int n = 0; n <= 2 * reach; ++n) {
    const int shift = n % 2 == 0 ? n / 2 : -(n + 1) / 2;
    Floats sum = all(0);
    for (int i = reach; i + kLanes <= size - reach; i += kLanes)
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

std::array<int, 2> Profiles::advance(const Image& image, const Image& weights, bool follows,
                                     ThreadPool& thread_pool) {
  std::swap(latest_, earlier_);
  for (auto* profiles : {&latest_, &earlier_}) {
    (*profiles)[0].resize(image.width);
    (*profiles)[1].resize(image.height);
  }
  HWY_DYNAMIC_DISPATCH(sum_slopes)(image, weights, band_sums_, latest_[0], latest_[1], thread_pool);
  if (!follows) return {};
  return {HWY_DYNAMIC_DISPATCH(best_shift)(latest_[0], earlier_[0]),
          HWY_DYNAMIC_DISPATCH(best_shift)(latest_[1], earlier_[1])};
}

}  // namespace fbl
#endif
