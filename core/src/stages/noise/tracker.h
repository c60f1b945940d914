#pragma once

#include "stages/noise/model.h"

namespace fbl {

// Evens out the measures of a stream's noise, and still follows a camera's gain.
class NoiseTracker {
 public:
  NoiseTracker() = default;
  explicit NoiseTracker(const NoiseModel& first) : noise_(first) {}

  // If the frame `repeats` the last, the measure says nothing, unless that goes on.
  void add_measurement(const NoiseModel& measurement, bool repeats);

  [[nodiscard]] const NoiseModel& noise() const { return noise_; }

 private:
  NoiseModel noise_;
  int measurement_count_ =
      0;  // In time. The first frame's may have been texture, and does not count.
  int repeats_ = 0;
};

}  // namespace fbl
