#pragma once

#include <memory>
#include <string>

#include "engines/pass/pass_spec.h"
#include "engines/pass/plan.h"
#include "engines/sat/engine.h"

namespace fbl {

// Takes the cheapest engine for a pass, and keeps its plan for as long as the spec stays the same.
class Planner {
 public:
  // See SatEngine.
  explicit Planner(const PreparedCells* prepared = nullptr) : sat_(prepared) {}

  // Throws if the pass would take unreasonably long.
  const Plan& plan(const PassSpec& spec);

  // The last plan in words, for logs. Empty before the first.
  [[nodiscard]] std::string description() const { return plan_ ? plan_->description() : ""; }

 private:
  void collect_plans(PlanRequest& request);

  PassSpec spec_;
  std::unique_ptr<Plan> plan_;
  SatEngine sat_;
};

}  // namespace fbl
