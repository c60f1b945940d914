#pragma once

#include "cartoon/flow.h"
#include "cartoon/tone.h"

namespace fbl {

// Fills `evidence` with how surely each pixel lies on a line, from -1 to 1: on the dark side of an
// edge in luma, or in the middle of an edge in colour alone. A bold edge has more than a crease.
// The planes are blurred as the plan says.
void find_lines(const CartoonPlan& plan, const Tone& tone, const Planes& planes, const Flow& flow,
                const Image& evidence, ThreadPool& thread_pool);

}  // namespace fbl
