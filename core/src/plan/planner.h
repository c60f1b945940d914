#pragma once

#include <optional>
#include <string>
#include <variant>

#include "plan/byte_direct_plan.h"
#include "plan/direct_plan.h"
#include "plan/sat_full_plan.h"
#include "plan/sat_plan.h"

namespace fbl {

using Plan = std::variant<SatPlan, SatFullPlan, DirectPlan, ByteDirectPlan>;

// Chooses the engine for a pass, and keeps its plan for as long as the spec stays the same.
class Planner {
 public:
  // Throws if the pass would take unreasonably long.
  const Plan& plan(const PassSpec& spec);

  // The last plan in words, for logs. Empty before the first.
  [[nodiscard]] const std::string& description() const { return description_; }

 private:
  Plan choose(const PassSpec& spec);

  PassSpec spec_;
  std::optional<Plan> plan_;
  std::optional<RangeFit> fit_;
  std::string description_;
};

// How many pixels away a sample can still change the result.
int reach(const Plan& plan);

// Part of a frame is filtered as the whole would be if its corner is at multiples of this.
int alignment(const Plan& plan);

}  // namespace fbl
