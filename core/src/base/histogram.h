#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <functional>

namespace fbl {

// A weighted histogram of values from 0 to a limit, which gives trimmed means. Unlike percentiles,
// those do not jump when a few values cross a gap.
class Histogram {
 public:
  explicit Histogram(float limit) : limit_(limit) {}

  // Values beyond the ends count as the ends.
  void add(float value, float weight = 1) {
    assert(!std::isnan(value));
    value = std::clamp(value, 0.0F, limit_);
    Bin& bin = bins_[static_cast<int>(value * (kBins - 1) / limit_)];
    bin.weight += weight;
    bin.sum += weight * value;
  }

  [[nodiscard]] double total() const {
    double total = 0;
    for (const Bin& bin : bins_) total += bin.weight;
    return total;
  }

  // The mean of the values, or of a smooth function of them. Ranks run from 0 to 1. Without values
  // the mean is 0.
  template <typename Function = std::identity>
  [[nodiscard]] float mean_between(float first, float last, const Function& function = {}) const {
    const double total = this->total();
    double below = 0;
    double sum = 0;
    for (const Bin& bin : bins_) {
      const double inside =
          std::min(below + bin.weight, last * total) - std::max(below, first * total);
      if (inside > 0) sum += inside * function(bin.sum / bin.weight);
      below += bin.weight;
    }
    return total > 0 ? static_cast<float>(sum / ((last - first) * total)) : 0;
  }

 private:
  static constexpr int kBins = 512;
  struct Bin {
    float weight;
    float sum;
  };

  float limit_;
  std::array<Bin, kBins> bins_{};
};

}  // namespace fbl
