#pragma once

#include "stages/noise/estimation.h"

namespace fbl {

// A picture after any averaging in time, and what is known of its noise.
struct NoisyPicture {
  PictureRef picture;
  PictureNoise noise;  // Of a single frame.
  // For each block, the fraction of that noise's variance that is left. Null means all of it.
  ChannelMaps variances{};
  const HistoryState* history = nullptr;  // These two are null if nothing was averaged.
  const GlobalMotion* motion = nullptr;
};

struct TemporalOptions {
  double window;  // In frames. At 0, each frame stands alone, and its noise is only measured.
  NoiseLimits limits{};
  bool unrounded = false;  // See recursive_filter.
  double* noise_level = nullptr;
  const Measurements* given = nullptr;  // If not null, noise and motion are taken from these.
};

// Adds the stages that measure a picture's noise and average it with its earlier frames.
NoisyPicture filter_in_time(Builder& builder, const PictureRef& frame,
                            const TemporalOptions& options);

}  // namespace fbl
