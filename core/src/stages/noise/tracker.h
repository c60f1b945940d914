#pragma once

#include "stages/noise/model.h"

namespace fbl {

// Smooths a stream's noise estimates by an exponential moving average, which speeds up when the
// camera's gain changes.
class NoiseTracker {
 public:
  NoiseTracker() = default;
  explicit NoiseTracker(const NoiseModel& first) : noise_(first) {}

  // A frame that `repeats` the last shows no noise, and one that nearly does shows far too little.
  // Such a frame is stale, and is ignored unless many follow. Returns true if this one is. `level`
  // is the size of an 8-bit level.
  bool add_measurement(const NoiseModel& measurement, bool repeats, float level);

  [[nodiscard]] const NoiseModel& noise() const { return noise_; }

 private:
  NoiseModel noise_;
  // Of those made in time. The first frame's may have been texture, and does not count.
  int measurement_count_ = 0;
  int repeats_ = 0;
  float last_sigma_ = 0;  // Of the last of those.
};

}  // namespace fbl
