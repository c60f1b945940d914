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

// The floats' plan, from the copy's. Null if that is.
std::unique_ptr<Plan> quantised_plan(const PassSpec& floats, std::unique_ptr<Plan> integers);

}  // namespace fbl
