#include "filter/quantised/plan.h"

#include "engines/direct/bytes/plan.h"
#include "engines/sat/compact/plan.h"

namespace fbl {

std::unique_ptr<Plan> QuantisedPlan::bid(Request& request) {
  PassSpec spec = request.spec;
  const double sigma = spec.sigma_range() / spec.span();
  // Who names a method wants it for its accuracy. Past these spans a step is no normal float.
  if (spec.integer() || !spec.finite || spec.method != Method::kAuto || sigma < 0.02 || sigma > 1 ||
      spec.span() < 1e-25 || spec.span() > 1e30) {
    return nullptr;
  }
  auto plan = std::make_unique<QuantisedPlan>();
  plan->unit = spec.span() / kWhite;
  spec.type = SampleType::kU16;
  spec.channels[0] = {spec.channels[0].role, sigma * kWhite, kWhite};

  Request copy = request.again(spec);
  plan->integers = ByteDirectPlan::bid(copy);
  if (auto lattice = CompactSatPlan::bid(copy);
      lattice && (!plan->integers || lattice->cost() < plan->integers->cost()))
    plan->integers = std::move(lattice);
  return plan->integers ? std::move(plan) : nullptr;
}

}  // namespace fbl
