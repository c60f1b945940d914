#include "engines/planner.h"

#include <algorithm>

#include "base/error.h"
#include "engines/direct/engine.h"
#include "engines/mixture/plan.h"
#include "engines/quantised.h"
#include "engines/sat_full/plan.h"

namespace fbl {
namespace {

// The cycles per pixel past which a frame is refused.
double work_limit(const PassSpec& spec) {
  constexpr double kCyclesPerFrame = 6e10;  // Ten seconds or so on two cores,
  constexpr double kOrdinaryCost = 400;     // but large frames may have ordinary settings.
  return std::max(kOrdinaryCost, kCyclesPerFrame / spec.width / spec.height / spec.iterations);
}

}  // namespace

// The engines whose cost is bounded come first, so that the direct sum can give up on a large
// window without listing its taps.
void Planner::collect_plans(PlanRequest& request) {
  sat_.propose_plan(request);
  MixturePlan::propose_plan(request);
  DirectEngine::propose_plan(request);
  SatFullPlan::propose_plan(request);
}

const Plan& Planner::plan(const PassSpec& spec) {
  if (plan_ && spec == spec_) return *plan_;
  plan_.reset();
  PlanRequest request{spec, work_limit(spec)};
  if (const auto copy = quantised_spec(spec)) {
    PlanRequest integers{.spec = *copy, .budget = request.budget, .integer_lanes_only = true};
    collect_plans(integers);
    request.offer(quantised_plan(spec, std::move(integers.cheapest)));
  }
  collect_plans(request);
  if (!request.cheapest && request.refusal)
    throw Error(ErrorKind::kLimitExceeded, *request.refusal);
  require_within_limit(
      request.cheapest != nullptr, "it would take too long on ", spec.width, "x", spec.height,
      " pixels with a spatial sigma of ", spec.sigma_y, ": ",
      spec.method == Method::kDirect ? "use the sat method" : "use fewer terms or iterations");
  spec_ = spec;
  plan_ = std::move(request.cheapest);
  return *plan_;
}

}  // namespace fbl
