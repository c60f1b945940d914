#include "filter/planner.h"

#include <array>

#include "base/error.h"
#include "engines/direct/bytes/plan.h"
#include "engines/direct/exponents/plan.h"
#include "engines/direct/floats/plan.h"
#include "engines/mixture/plan.h"
#include "engines/sat/compact/plan.h"
#include "engines/sat/wide/plan.h"
#include "engines/sat_full/plan.h"
#include "filter/quantised/plan.h"

namespace fbl {
namespace {

// An engine returns its plan, or null if it does not serve the pass.
using Engine = std::unique_ptr<Plan> (*)(Request&);

// Those that are often cheapest come first, so that the others need not plan.
constexpr std::array kEngines{
    &ByteDirectPlan::bid,      //
    &CompactSatPlan::bid,      //
    &QuantisedPlan::bid,       //
    &MixturePlan::bid,         //
    &SatPlan::bid,             //
    &GaussianDirectPlan::bid,  //
    &DirectPlan::bid,          //
    &SatFullPlan::bid,
};

// The cycles per pixel past which a frame is refused: ten seconds or so on two cores, but never
// less than large frames need with ordinary settings.
double work_limit(const PassSpec& spec) {
  return std::max(400.0, 6e10 / spec.width / spec.height / spec.iterations);
}

std::unique_ptr<Plan> cheapest(Request request) {
  std::unique_ptr<Plan> best;
  for (const Engine bid : kEngines) {
    if (auto plan = bid(request); plan && plan->cost() < request.budget) {
      request.budget = plan->cost();
      best = std::move(plan);
    }
  }
  if (!best && request.refusal) throw Error(ErrorKind::kLimitExceeded, *request.refusal);
  const PassSpec& spec = request.spec;
  require_within_limit(
      best != nullptr, "it would take too long on ", spec.width, "x", spec.height,
      " pixels with a spatial sigma of ", spec.sigma_y, ": ",
      spec.method == Method::kDirect ? "use the sat method" : "use fewer terms or iterations");
  return best;
}

}  // namespace

const Plan& Planner::plan(const PassSpec& spec) {
  if (!plan_ || spec != spec_) {
    plan_.reset();
    plan_ = cheapest({spec, work_limit(spec), fit_});
    spec_ = spec;
  }
  return *plan_;
}

}  // namespace fbl
