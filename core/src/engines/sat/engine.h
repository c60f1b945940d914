#pragma once

#include <optional>

#include "engines/pass/request.h"
#include "engines/sat/lookup/cell_histograms.h"
#include "engines/sat/range_fit.h"

namespace fbl {

// The paper's method in real time: a summed-area table for each slice, on a grid of cells.
//
// It serves one guide with every kernel, at a cost that does not grow with the window, and wins
// from a spatial sigma of about 2. LookupPlan is its fast path, and GeneralSatPlan its general one.
class SatEngine {
 public:
  // With prepared cells, which must outlast the plans, every pass is of their picture.
  explicit SatEngine(const PreparedCells* prepared = nullptr) : prepared_(prepared) {}

  void propose_plan(PlanRequest& request);

 private:
  const PreparedCells* prepared_;
  std::optional<RangeFit> fit_;  // Slow to make, and the same for every sigma.
};

}  // namespace fbl
