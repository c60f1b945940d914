#pragma once

#include "stages/temporal/temporal_filter.h"

namespace fbl {

// Holds each sample where it was, until the input has moved from it by more than a dead band. A
// threshold that follows then sees the same picture in every frame of a still scene, which no
// linear filter achieves. The result is never further from the input than the dead band.
//
// `input` was derived from that channel of `source`, which was averaged in time. The dead band is
// in samples, and closes where the temporal filter saw motion. The output has integer samples.
ImageRef hold_still(Builder& builder, ImageRef input, const ImageSpec& output,
                    const std::function<float()>& dead_band, const NoisyPicture& source,
                    int channel);

}  // namespace fbl
