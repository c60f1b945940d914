#include "engines/direct/engine.h"

#include "engines/direct/bytes/plan.h"
#include "engines/direct/floats/plan.h"

namespace fbl {

void DirectEngine::propose_plan(PlanRequest& request) {
  if (!request.spec.allows(Method::kDirect)) return;
  request.offer(ByteDirectPlan::make(request.spec));
  if (!request.integer_lanes_only)
    request.offer(FloatDirectPlan::make(request.spec, request.budget));
}

}  // namespace fbl
