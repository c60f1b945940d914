#pragma once

#include "stages/temporal/temporal_filter.h"

namespace fbl {

// Attenuation by residual noise: where the temporal filter has already removed the noise, the
// bilateral filter should remove less detail. `smoothed` is `means` after the bilateral filter.
// Returns, for each block of the channel, the share of that filter's change to apply.
ImageRef attenuation_gains(Builder& builder, const NoisyPicture& means, const PictureRef& smoothed,
                           int channel);

}  // namespace fbl
