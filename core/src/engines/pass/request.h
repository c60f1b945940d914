#pragma once

#include <cassert>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "engines/pass/pass_spec.h"
#include "engines/pass/plan.h"

namespace fbl {

// A pass for which each engine may propose a plan with a cost estimate. It keeps the cheapest.
struct PlanRequest {
  const PassSpec& spec;
  double budget;  // A plan that costs more will not be taken, so it need not be made.
  bool integer_lanes_only = false;

  std::unique_ptr<Plan> cheapest{};

  // Why an engine that the options ask for cannot serve. It becomes the error if no other can.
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
