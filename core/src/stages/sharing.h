// The stages that pass Measurements from one effect to the next.
#pragma once

#include "stages/exposure/gain_curve.h"
#include "stages/measurements.h"
#include "stages/temporal/temporal_filter.h"

namespace fbl {

// What a frame went through after it was measured.
struct NoiseChange {
  float residual = 1;  // The share of the noise that is left in the filtered channels.
  const GainCurve* curve = nullptr;  // Null unless it was brightened,
  float black = 0;                   // about this level.
};

// Adds a stage that fills `result` for the filtered frame. Whatever `measured` lacks comes from
// `given`. If that is null, it must have all the frame's channels.
void publish_measurements(Builder& builder, const NoisyPicture& measured, const Measurements* given,
                          const Measurements::Format& format, const NoiseChange& change,
                          Measurements& result);

// The same measurements for a copy of the frame whose channels were each resampled so.
const Measurements& resample_measurements(Builder& builder, const Measurements& measurements,
                                          const std::array<Scaling, kFrameChannels>& scalings);

}  // namespace fbl
