#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "approximation/haar_approximation.h"
#include "engines/pass/plan.h"
#include "engines/pass/request.h"
#include "engines/sat/range_tables.h"

namespace fbl {

// The `sat-full` engine: the paper's, as published, at full resolution.
//
// It serves every sample type and kernel without a guide, and is chosen only by name.
struct SatFullPlan final : Plan {
  static void propose_plan(PlanRequest& request);

  explicit SatFullPlan(const PassSpec& spec);

  // A centred run of 2 * half_width - 1 pixels, with an integer weight.
  struct Run {
    int half_width;
    std::int32_t weight;
  };

  // The boxes of one height.
  struct Tier {
    int half_width;
    std::vector<Run> boxes;
    std::vector<Run> row;  // These and all taller boxes: the kernel along the rows just inside.
  };

  RangeTables range;
  std::vector<Tier> tiers;  // From the lowest.
  int half_width_x = 1;
  int terms = 0;

  [[nodiscard]] double estimated_cost() const override;
  [[nodiscard]] Footprint footprint() const override;
  [[nodiscard]] std::string description() const override;
  void execute(const Pass& pass, ThreadPool& thread_pool, FrameMemory& memory) const override;
};

// The spatial kernel on the pixels of its window, as its best Haar approximation.
HaarApproximation full_resolution_haar(const PassSpec& spec);

}  // namespace fbl
