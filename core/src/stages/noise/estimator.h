#pragma once

#include <span>

#include "stages/noise/samples.h"

namespace fbl {

// How a frame stands to the one before, as far as its noise tells.
enum class FrameRelation {
  kFollows,
  kRepeats,  // But for an overlay or the like, so it shows no noise. So does a clean, still scene.
  kSceneCut,
};

struct NoiseMeasurement {
  NoiseModel noise{};
  FrameRelation relation = FrameRelation::kFollows;
};

// Estimates a noise level function by low quantiles of local variances.
// Noise is what the quietest squares of each level show both in space and, given a previous
// frame, in time. Bars, clipped areas and graphics have none of the camera's, and are left out.
//
// It reorders the samples, and allocates nothing.
NoiseMeasurement fit_noise_model(const NoiseInput& input, std::span<NoiseSample> samples);

}  // namespace fbl
