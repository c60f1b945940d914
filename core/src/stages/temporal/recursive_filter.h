#pragma once

#include "stages/noise/estimation.h"
#include "stages/temporal/history.h"

namespace fbl {

// A recursive temporal filter: the frame goes into the history's means, by a Kalman gain for each
// block. A mean's average age is at most `window` frames.
//
// Returns the means, or the frame where they are missing. They have the frame's types, unless they
// are to be `unrounded`.
PictureRef recursive_filter(Builder& builder, const PictureRef& frame, const PictureNoise& noise,
                            const History& history, double window, bool unrounded);

}  // namespace fbl
