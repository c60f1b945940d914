#include "stages/noise/tracker.h"

#include <algorithm>

namespace fbl {

void NoiseTracker::add_measurement(const NoiseModel& measurement, bool repeats) {
  constexpr int kMostRepeats =
      // As when 3 frames a second are repeated to 30. After more, the scene is taken to be clean.
      8;
  constexpr int kAveragedFrames = 5;  // Frames.
  // No measurement errs by this much, so the gain has changed.
  constexpr float kGainChangeRatio = 1.25F;
  // Follows such a change in about a quarter of a second.
  constexpr float kWeightAfterChange = 0.4F;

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
