#pragma once

#include <optional>
#include <string>
#include <variant>

#include "engines/byte_direct/plan.h"
#include "engines/compact_sat/plan.h"
#include "engines/direct/plan.h"
#include "engines/sat/plan.h"
#include "engines/sat_full/plan.h"

namespace fbl {

using Plan = std::variant<SatPlan, CompactSatPlan, SatFullPlan, DirectPlan, ByteDirectPlan>;

// Chooses the engine for a pass, and keeps its plan for as long as the spec stays the same.
class Planner {
 public:
  // Throws if the pass would take unreasonably long.
  const Plan& plan(const PassSpec& spec);

  // The last plan in words, for logs. Empty before the first.
  [[nodiscard]] std::string description() const;

 private:
  Plan choose(const PassSpec& spec);

  PassSpec spec_;
  std::optional<Plan> plan_;
  std::optional<RangeFit> fit_;
};

Footprint footprint(const Plan& plan);

}  // namespace fbl
