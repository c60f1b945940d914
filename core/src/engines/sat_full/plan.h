#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "approximation/haar_approximation.h"
#include "lattice/range_tables.h"
#include "pass/plan.h"

namespace fbl {

// The plan of the `sat-full` engine: the published method, at full resolution.
struct SatFullPlan {
  explicit SatFullPlan(const PassSpec& spec);

  // A centred run of 2 * reach - 1 pixels, with an integer weight.
  struct Run {
    int reach;
    std::int32_t weight;
  };

  // The boxes of one height.
  struct Tier {
    int reach;
    std::vector<Run> boxes;
    std::vector<Run> row;  // These and all taller boxes: the kernel along the rows just inside.
  };

  RangeTables range;
  std::vector<Tier> tiers;  // From the lowest.
  int reach_x = 1;
  int terms = 0;

  [[nodiscard]] double cost() const;
  [[nodiscard]] Footprint footprint() const;
  [[nodiscard]] std::string description() const;
};

// The spatial kernel on the pixels of its window, as its best Haar approximation.
HaarApproximation full_resolution_haar(const PassSpec& spec);

}  // namespace fbl
