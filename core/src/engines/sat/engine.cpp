#include "engines/sat/engine.h"

#include "engines/sat/general/plan.h"
#include "engines/sat/lookup/plan.h"

namespace fbl {

void SatEngine::propose_plan(PlanRequest& request) {
  const PassSpec& spec = request.spec;
  if (!spec.allows(Method::kSat) || spec.guides() > 1) return;
  if (auto plan = LookupPlan::make(spec, prepared_)) return request.offer(std::move(plan));
  if (request.integer_lanes_only) return;

  request.refusal = why_no_slices(spec);
  if (request.refusal) return;
  RangeTables range = sparse_range_tables(spec, fit_);
  // The mixture engine needs no wider kernel in place of a narrow one, and keeps its precision deep
  // inside an area of missing pixels.
  const bool for_mixtures =
      spec.allows_closed_forms() && (spec.weighting == Weighting::kConfidence || range.gain != 1);
  if (!for_mixtures)
    request.offer(
        std::make_unique<GeneralSatPlan>(spec, make_spatial_grid(spec), std::move(range)));
}

}  // namespace fbl
