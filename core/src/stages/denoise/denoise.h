#pragma once

#include "stages/temporal/temporal_filter.h"

namespace fbl {

// Adds the stages that smooth by the measured noise. A camera's correlated noise looks like edges
// at full size, but not at half. So the bilateral filter runs on the coarse level of a Laplacian
// pyramid, after a variance-stabilising transform. The result has the bounds of `frame`, and its
// types unless `as_floats`.
PictureRef denoise(Builder& builder, NoisyPicture source, const PictureRef& frame,
                   const Options& options, bool as_floats = false);

}  // namespace fbl
