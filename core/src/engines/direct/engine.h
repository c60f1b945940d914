#pragma once

#include "engines/pass/request.h"

namespace fbl {

// The paper's equation 1, summed over the window.
//
// It serves every pass, at a cost that grows with the window's area, and wins up to a spatial sigma
// of 2 or 3. It sums in `bytes` where those will do, and else in `floats`.
struct DirectEngine {
  static void propose_plan(PlanRequest& request);
};

}  // namespace fbl
