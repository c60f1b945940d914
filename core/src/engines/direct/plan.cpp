#include "engines/direct/plan.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/error.h"

namespace fbl {
namespace {

TruncatedKernel spatial_kernel(const PassSpec& spec) {
  return truncate(spec.spatial_kernel, spec.epsilon(0.002));
}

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

DirectPlan::DirectPlan(const PassSpec& spec)
    : pairs(tap_pairs(spec, spatial_kernel(spec))),
      centre_weight(static_cast<float>(spec.spatial_kernel(0) * spec.range_kernel(0))) {
  // Weights sum to under 1, so that no sum of floats overflows.
  const float share = 0.5F / static_cast<float>(pairs.size() + 1);
  centre_weight *= share;
  for (TapPair& pair : pairs) {
    pair.weight *= share;
    reach_x = std::max(reach_x, std::abs(pair.dx));
    reach_y = std::max(reach_y, pair.dy);
  }
  if (spec.pure_gaussian(spec.range_kernel)) {
    scale = static_cast<float>(std::sqrt(std::numbers::log2e / 2) / spec.sigma_range);
    return;
  }
  constexpr int kEntries = 4096;
  const TruncatedKernel kernel = spec.truncated_range_kernel(1e-5);
  scale = static_cast<float>(kEntries / (kernel.radius * spec.sigma_range));
  table.resize(kEntries + 1);
  for (int i = 0; i < kEntries; ++i) {
    table[i] = static_cast<float>(kernel((i + 0.5) * kernel.radius / kEntries));
  }
}

double DirectPlan::cost(const PassSpec& spec) {
  const TruncatedKernel kernel = spatial_kernel(spec);
  const double taps = std::numbers::pi / 4 * (2 * reach(kernel, spec.sigma_x, spec.width) + 1) *
                      (2 * reach(kernel, spec.sigma_y, spec.height) + 1);
  const double per_tap = (spec.pure_gaussian(spec.range_kernel) ? 0.65 : 1.5) + 0.1 * spec.targets;
  return 2 + taps * per_tap;
}

Footprint DirectPlan::footprint() const { return {std::max(reach_x, reach_y), 1}; }

std::string DirectPlan::description() const {
  return join("method direct, in floats, reach ", footprint().reach);
}

}  // namespace fbl
