#include "stages/noise/tracker.h"

#include <algorithm>

namespace fbl {

bool NoiseTracker::add_measurement(const NoiseModel& measurement, bool repeats, float level) {
  // As when 3 frames a second are repeated to 30. After more, the noise is taken to have gone.
  constexpr int kMostRepeats = 9;
  // An encoder makes a repeated frame differ a little. A camera's noise never falls so far at once.
  constexpr float kRepeatShare = 0.3F;
  constexpr int kAveragedFrames = 5;
  // No measurement errs by this much, so the gain has changed.
  constexpr float kGainChangeRatio = 1.25F;
  // Follows such a change in about a quarter of a second.
  constexpr float kWeightAfterChange = 0.4F;
  // Under this many levels, what comes and goes in that way is an encoder's own key frames.
  constexpr float kLeastCameraNoise = 1.25F;
  const auto is_far_under = [=](float sigma, float other) {
    return other > kLeastCameraNoise * level && sigma < kRepeatShare * other;
  };

  const bool is_stale = repeats || is_far_under(measurement.overall, last_sigma_);
  repeats_ = is_stale ? repeats_ + 1 : 0;
  if (is_stale && measurement_count_ > 0 && repeats_ <= kMostRepeats) return noise_.overall > 0;

  // The earlier measurements no longer hold, or else were of repeats themselves.
  if (is_stale || is_far_under(last_sigma_, measurement.overall)) measurement_count_ = 0;
  repeats_ = 0;
  last_sigma_ = measurement.overall;
  if (repeats) {
    noise_ = {};
    return false;
  }
  measurement_count_ = std::min(measurement_count_ + 1, kAveragedFrames);
  const bool changed = std::max(measurement.overall, noise_.overall) >
                       kGainChangeRatio * std::min(measurement.overall, noise_.overall);
  noise_ = noise_.blended_with(measurement, std::max(1 / static_cast<float>(measurement_count_),
                                                     changed ? kWeightAfterChange : 0));
  return false;
}

}  // namespace fbl
