#pragma once

#include <array>

#include "engines/pass/options.h"
#include "stages/measurements.h"
#include "stages/noise/model.h"
#include "stages/picture_ref.h"
#include "stages/temporal/history.h"
#include "stages/temporal/motion_model.h"

namespace fbl {

// One channel's noise in the present frame.
struct NoiseEstimate {
  NoiseModel measured;
  NoiseModel limited;  // No more than the limit, and never 0.

  // The frame nearly repeats the last, so it has the same noise, and averaging them removes none.
  bool is_stale = false;
};

struct ChannelNoise {
  const NoiseEstimate* estimate = nullptr;
  float limit = 0;             // In samples. Differences well above this are never noise.
  ImageRef weights = nullptr;  // The channel's own.
  ImageRef levels = nullptr;   // For each block, the level of the light.
  ImageRef sigmas = nullptr;   // For each block, the limited sigma. See map_noise.
};
using PictureNoise = ShortList<ChannelNoise, kFrameChannels>;

// Half of each range sigma, which is the most that the bilateral filter would take for noise.
using NoiseLimits = std::array<float, kFrameChannels>;
NoiseLimits noise_limits(const PictureRef& picture, const Options& options);

// The mean level of each block. Chroma gets the luma's, since its noise follows the light too.
ChannelMaps block_levels(Builder& builder, const PictureRef& picture);

struct NoiseRequest {
  PictureRef picture;
  ChannelMaps levels;
  NoiseLimits limits{};

  // If not null, this gets the noise of the channels but chroma, in the units of sigma_range.
  double* level = nullptr;

  // With these, noise is measured in time too, and a scene cut restarts the history.
  HistoryState* history = nullptr;
  const GlobalMotion* motion = nullptr;

  const Measurements* given = nullptr;  // If not null, these are used, and nothing is measured.
};

PictureNoise estimate_noise(Builder& builder, const NoiseRequest& request);

// The same for one image by itself.
const NoiseModel& measure_noise(Builder& builder, ImageRef image, ImageRef weights, double* level);

// The same noise, times a factor and within its limits again.
PictureNoise scale_noise(Builder& builder, PictureNoise noise, float factor);

// Adds the maps of sigmas.
PictureNoise map_noise(Builder& builder, PictureNoise noise);

}  // namespace fbl
