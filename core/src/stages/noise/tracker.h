#pragma once

#include "stages/noise/model.h"

namespace fbl {

// Smooths a stream's noise estimates by an exponential moving average, which speeds up when the
// camera's gain changes.
class NoiseTracker {
 public:
  NoiseTracker() = default;
  explicit NoiseTracker(const NoiseModel& first) : noise_(first) {}

  // A frame that `repeats` the last shows no noise, so it is ignored unless many follow.
  void add_measurement(const NoiseModel& measurement, bool repeats);

  [[nodiscard]] const NoiseModel& noise() const { return noise_; }

 private:
  NoiseModel noise_;
  // Of those made in time. The first frame's may have been texture, and does not count.
  int measurement_count_ = 0;
  int repeats_ = 0;
};

}  // namespace fbl
