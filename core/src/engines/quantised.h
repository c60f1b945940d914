#pragma once

#include <memory>
#include <optional>

#include "engines/pass/pass_spec.h"
#include "engines/pass/plan.h"

namespace fbl {

// An adapter that lets floats use the engines' integer lanes: a 16-bit copy gives the changes,
// which the floats then get.

// The pass over that copy, if it would be accurate.
std::optional<PassSpec> quantised_spec(const PassSpec& floats);

// The plan for the floats, given that for the copy. It is null if the copy has none.
std::unique_ptr<Plan> quantised_plan(const PassSpec& floats, std::unique_ptr<Plan> integers);

}  // namespace fbl
