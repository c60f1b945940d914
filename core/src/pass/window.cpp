#include "pass/window.h"

#include <algorithm>
#include <numbers>

namespace fbl {
namespace {

int reach(const TruncatedKernel& kernel, double sigma, int size) {
  return std::min(static_cast<int>(kernel.radius * sigma), size - 1);
}

}  // namespace

std::vector<TapPair> tap_pairs(const PassSpec& spec, const TruncatedKernel& kernel) {
  const int reach_x = reach(kernel, spec.sigma_x, spec.width);
  const int reach_y = reach(kernel, spec.sigma_y, spec.height);
  std::vector<TapPair> pairs;
  for (int dy = 0; dy <= reach_y; ++dy) {
    for (int dx = dy == 0 ? 1 : -reach_x; dx <= reach_x; ++dx) {
      const auto weight = static_cast<float>(kernel(dx / spec.sigma_x, dy / spec.sigma_y));
      if (weight > 0) pairs.push_back({dx, dy, weight});
    }
  }
  return pairs;
}

double tap_count(const PassSpec& spec, const TruncatedKernel& kernel) {
  return std::numbers::pi / 4 * (2 * reach(kernel, spec.sigma_x, spec.width) + 1) *
         (2 * reach(kernel, spec.sigma_y, spec.height) + 1);
}

}  // namespace fbl
