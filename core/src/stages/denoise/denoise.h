#pragma once

#include "stages/temporal/temporal_filter.h"

namespace fbl {

// Adds the stages that smooth by the measured noise. A camera's grain is no edge at half the size,
// so the bilateral filter runs there, with a range sigma that follows the noise at each level.
// The result has the types and bounds of `frame`.
PictureRef denoise(Builder& builder, NoisyPicture source, const PictureRef& frame,
                   const Options& options);

}  // namespace fbl
