#include "engines/sat/engine.h"

#include "engines/sat/compact/plan.h"
#include "engines/sat/wide/plan.h"

namespace fbl {

void SatEngine::bid(Request& request) {
  const PassSpec& spec = request.spec;
  if (!spec.allows(Method::kSat) || spec.guides() > 1) return;
  request.refusal = why_no_slices(spec);
  if (request.refusal) return;

  const Lattice lattice = make_lattice(spec);
  const PreparedCells::Entry* entry =
      prepared_ == nullptr ? nullptr : prepared_->find(spec, lattice);
  const RangeTables range = entry == nullptr
                                ? sparse_range_tables(spec, fit_)
                                : gaussian_range_tables(spec, rung_sigma(spec, entry->rung));
  const FrameCells* cells =
      entry != nullptr && entry->sums.grid.node_size == range.slices ? &entry->sums : nullptr;
  request.offer(CompactSatPlan::make(spec, lattice, range, cells));

  // Mixtures need no stand-in for a narrow kernel, and keep their precision deep inside a hole.
  const bool for_mixtures =
      spec.allows_closed_forms() && (spec.weighting == Weighting::kConfidence || range.gain != 1);
  if (!for_mixtures && !request.integer_lanes_only)
    request.offer(std::make_unique<WideSatPlan>(spec, lattice, range, cells));
}

}  // namespace fbl
