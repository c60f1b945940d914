#pragma once

#include "stages/amount.h"
#include "stages/temporal/temporal_filter.h"

namespace fbl {

// Attenuation by residual noise: where time has averaged the noise away, detail keeps as much of it
// as a Wiener filter would. `smoothed` is `means` after the bilateral filter.
PictureRef attenuate(Builder& builder, const NoisyPicture& means, const PictureRef& smoothed,
                     const Amount& amount);

}  // namespace fbl
