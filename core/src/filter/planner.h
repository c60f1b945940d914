#pragma once

#include <memory>
#include <optional>
#include <string>

#include "engines/sat/range_fit.h"
#include "pass/pass_spec.h"
#include "pass/plan.h"

namespace fbl {

// Takes the cheapest engine for a pass, and keeps its plan for as long as the spec stays the same.
class Planner {
 public:
  // Throws if the pass would take unreasonably long.
  const Plan& plan(const PassSpec& spec);

  // The last plan in words, for logs. Empty before the first.
  [[nodiscard]] std::string description() const { return plan_ ? plan_->description() : ""; }

 private:
  PassSpec spec_;
  std::unique_ptr<Plan> plan_;
  std::optional<RangeFit> fit_;
};

}  // namespace fbl
