#include "engines/direct/exponents/plan.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "engines/direct/window.h"
#include "pass/guide_scale.h"

namespace fbl {
namespace {

int guide_planes(const PassSpec& spec) { return spec.guides() > 1 ? kMaxGuides : 1; }

double cost_of_taps(const PassSpec& spec, double taps) {
  const int guides = guide_planes(spec);
  const int pulls = spec.targets() > 0 ? spec.targets() : guides;
  return 3 + guides + taps * (0.08 + 0.06 * guides + 0.04 * pulls + (spec.weighted() ? 0.04 : 0));
}

}  // namespace

std::unique_ptr<Plan> GaussianDirectPlan::bid(Request& request) {
  const PassSpec& spec = request.spec;
  if (!spec.allows_closed_forms()) return nullptr;
  // Holes are filled from far out in the kernel's tail, and sharp targets show where it ends.
  const bool whole =
      spec.weighted() || spec.filters() == Role::kTarget || spec.method == Method::kDirect;
  const TruncatedKernel kernel = truncate(spec.spatial_kernel, spec.weighted() ? 0.002
                                                               : whole         ? 0.008
                                                                               : 0.04);
  if (cost_of_taps(spec, tap_count(spec, kernel)) >= 1.5 * request.budget) return nullptr;

  auto plan = std::make_unique<GaussianDirectPlan>();
  plan->spec = spec;
  const std::vector<TapPair> taps =
      whole ? tap_pairs(spec, kernel)
            : gaussian_pairs(spec, spec.filters() == Role::kChroma ? 0.13 : 0.06);
  for (const TapPair& tap : taps) plan->reach = std::max({plan->reach, std::abs(tap.dx), tap.dy});
  constexpr int kLine = kCacheLine / sizeof(float);
  plan->pitch = kTileWidth + 2 * round_up(plan->reach, kLine) + kLine;
  const int row = plan->pitch * (guide_planes(spec) + spec.targets() + 1);
  for (const TapPair& tap : taps) {
    plan->pairs.push_back({tap.dy * row + tap.dx, kUnitExponent + kOctave * std::log2(tap.weight)});
  }
  return plan;
}

double GaussianDirectPlan::cost() const {
  return cost_of_taps(spec, 2.0 * static_cast<double>(pairs.size()));
}

Footprint GaussianDirectPlan::footprint() const { return {reach, 1}; }

std::string GaussianDirectPlan::description() const {
  return join("method direct, in exponents, channels ", spec.guides(), ", reach ", reach);
}

}  // namespace fbl
