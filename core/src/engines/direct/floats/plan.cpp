#include "engines/direct/floats/plan.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/error.h"

namespace fbl {
namespace {

TruncatedKernel spatial_kernel(const PassSpec& spec) {
  return truncate(spec.spatial_kernel, spec.epsilon(0.002));
}

double estimate(const PassSpec& spec) {
  const double per_tap =
      (spec.pure_gaussian(spec.range_kernel) ? 0.65 : 1.5) + 0.1 * spec.targets();
  return 2 + tap_count(spec, spatial_kernel(spec)) * per_tap;
}

}  // namespace

DirectPlan::DirectPlan(const PassSpec& spec)
    : cycles(estimate(spec)),
      pairs(tap_pairs(spec, spatial_kernel(spec))),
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
    scale = static_cast<float>(std::sqrt(std::numbers::log2e / 2) / spec.sigma_range());
    return;
  }
  constexpr int kEntries = 4096;
  const TruncatedKernel kernel = spec.truncated_range_kernel(1e-5);
  scale = static_cast<float>(kEntries / (kernel.radius * spec.sigma_range()));
  table.resize(kEntries + 1);
  for (int i = 0; i < kEntries; ++i) {
    table[i] = static_cast<float>(kernel((i + 0.5) * kernel.radius / kEntries));
  }
}

std::unique_ptr<Plan> DirectPlan::bid(Request& request) {
  // The window may be far too large to list.
  if (!request.spec.allows(Method::kDirect) || request.spec.guides() > 1 ||
      estimate(request.spec) >= request.budget)
    return nullptr;
  return std::make_unique<DirectPlan>(request.spec);
}

Footprint DirectPlan::footprint() const { return {std::max(reach_x, reach_y), 1}; }

std::string DirectPlan::description() const {
  return join("method direct, in floats, reach ", footprint().reach);
}

}  // namespace fbl
