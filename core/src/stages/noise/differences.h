#pragma once

#include "stages/noise/estimation.h"

namespace fbl {

// What an image is compared with.
struct Reference {
  ImageRef image = nullptr;
  Zoom zoom{};            // To the other image's size.
  bool has_gaps = false;  // Only said of 16-bit samples. With bytes, they have 8 fractional bits.
};

// For each block, the mean of (image - reference) / noise, and the mean of its square.
struct BlockDifferences {
  ImageRef means;
  ImageRef squares;
};

// Holes, gaps, and pixels that are not finite in either image, are left out.
BlockDifferences block_differences(Builder& builder, ImageRef image, const ChannelNoise& noise,
                                   const Reference& reference);

}  // namespace fbl
