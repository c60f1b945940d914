#include "stages/noise/tracker.h"

#include <algorithm>

namespace fbl {

void SteadyNoise::take(const Noise& measure, bool repeats) {
  constexpr int kMostRepeats =
      8;                      // As from 3 frames a second to 30. After more, the scene is clean.
  constexpr int kMemory = 5;  // Frames.
  constexpr float kChangeOfGain = 1.25F;  // No measure is off by so much,
  constexpr float kShareOfChange = 0.4F;  // so then it is followed in a quarter of a second.

  repeats_ = repeats ? std::min(repeats_, kMostRepeats) + 1 : 0;
  if (repeats) {
    if (measures_ > 0 && repeats_ <= kMostRepeats) return;
    noise_ = {};
    measures_ = 0;
    return;
  }
  measures_ = std::min(measures_ + 1, kMemory);
  const bool changed = std::max(measure.overall, noise_.overall) >
                       kChangeOfGain * std::min(measure.overall, noise_.overall);
  noise_ = noise_.towards(
      measure, std::max(1 / static_cast<float>(measures_), changed ? kShareOfChange : 0));
}

}  // namespace fbl
