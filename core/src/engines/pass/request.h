#pragma once

#include <cassert>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "engines/pass/pass_spec.h"
#include "engines/pass/plan.h"

namespace fbl {

// A pass that the engines are asked to propose_plan for. One that does not serve it offers nothing.
struct PlanRequest {
  const PassSpec& spec;
  double budget;  // A plan that costs more will not be taken, so it need not be made.
  bool integer_lanes_only = false;

  std::unique_ptr<Plan> cheapest{};

  // From an engine that the options ask for but that cannot serve, for the error if none does.
  std::optional<std::string> refusal{};

  // The plan may be null.
  void offer(std::unique_ptr<Plan> plan) {
    assert(!plan || plan->estimated_cost() > 0);
    if (!plan || plan->estimated_cost() >= budget) return;
    budget = plan->estimated_cost();
    cheapest = std::move(plan);
  }
};

}  // namespace fbl
