#include "stages/noise/tracker.h"

#include <algorithm>

namespace fbl {

void NoiseTracker::add_measurement(const NoiseModel& measurement, bool repeats) {
  constexpr int kMostRepeats =
      8;  // As from 3 frames a second to 30. After more, the scene is clean.
  constexpr int kAveragedFrames = 5;          // Frames.
  constexpr float kGainChangeRatio = 1.25F;   // No measure is off by so much,
  constexpr float kWeightAfterChange = 0.4F;  // so then it is followed in a quarter of a second.

  repeats_ = repeats ? std::min(repeats_, kMostRepeats) + 1 : 0;
  if (repeats) {
    if (measurement_count_ > 0 && repeats_ <= kMostRepeats) return;
    noise_ = {};
    measurement_count_ = 0;
    return;
  }
  measurement_count_ = std::min(measurement_count_ + 1, kAveragedFrames);
  const bool changed = std::max(measurement.overall, noise_.overall) >
                       kGainChangeRatio * std::min(measurement.overall, noise_.overall);
  noise_ = noise_.blended_with(measurement, std::max(1 / static_cast<float>(measurement_count_),
                                                     changed ? kWeightAfterChange : 0));
}

}  // namespace fbl
