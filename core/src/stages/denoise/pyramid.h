#pragma once

#include "stages/temporal/temporal_filter.h"

namespace fbl {

// A channel as a Laplacian pyramid of two levels: a coarse one of half the size, and the fine
// detail that this lacks.
struct Pyramid {
  ImageRef coarse = nullptr;

  // The coarse level after a variance-stabilising transform, so that its noise is 1 at every level.
  // It is missing where all four of its pixels are.
  ImageRef stabilised = nullptr;
};

Pyramid build_pyramid(Builder& builder, const NoisyPicture& source, int channel);

struct WienerTuning {
  float fine_share;  // Scales the fine level's change.
  float caution;     // Scales what counts as detail.
};

// Puts the channel together again, with `filtered` for the stabilised level. Each level's change
// gets a Wiener gain, which is high where its power in a block is no more than its noise's.
ImageRef collapse_pyramid(Builder& builder, const NoisyPicture& source, int channel,
                          const Pyramid& pyramid, ImageRef filtered, const WienerTuning& tuning,
                          const ImageSpec& result);

}  // namespace fbl
