#pragma once

#include "stages/noise/estimation.h"

namespace fbl {

// For each block, the mean of (image - reference) / noise, and the mean of its square.
struct BlockDifferences {
  ImageRef means;
  ImageRef squares;
};

// The reference has the image's type, or is its temporal mean. Missing pixels are left out.
BlockDifferences block_differences(Builder& builder, ImageRef image, ImageRef reference,
                                   const ChannelNoise& noise);

}  // namespace fbl
