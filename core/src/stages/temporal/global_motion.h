#pragma once

#include "stages/temporal/history.h"

namespace fbl {

// Global motion estimation: the one shift and gain that take most of the history to the frame.
// Integral projections give a first guess, block matching the whole pixels, and a step of Lucas and
// Kanade's method (1981) the fraction. The result is for the first channel.
const GlobalMotion& estimate_global_motion(Builder& builder, const PictureRef& picture,
                                           const History& history);

}  // namespace fbl
