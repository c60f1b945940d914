#pragma once

#include "stages/noise/model.h"

namespace fbl {

// Evens out the measures of a stream's noise, and still follows a camera's gain.
class SteadyNoise {
 public:
  SteadyNoise() = default;
  explicit SteadyNoise(const Noise& first) : noise_(first) {}

  // If the frame `repeats` the last, the measure says nothing, unless that goes on.
  void take(const Noise& measure, bool repeats);

  [[nodiscard]] const Noise& noise() const { return noise_; }

 private:
  Noise noise_;
  int measures_ = 0;  // In time. The first frame's may have been texture, and does not count.
  int repeats_ = 0;
};

}  // namespace fbl
