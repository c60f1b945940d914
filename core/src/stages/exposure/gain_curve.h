#pragma once

#include <algorithm>

namespace fbl {

// A gain with a knee, as a video camera has. Lightness, from 0 at black to 1 at white, is
// multiplied by the gain up to the knee. From there it rises slowly until it meets the input, so
// what is well lit already stays as it is.
struct GainCurve {
  static constexpr float kKnee = 0.68F;  // In the output. A dim picture's highlights end near it.
  static constexpr float kSlopeAboveKnee = 0.2F;

  [[nodiscard]] bool brightens() const { return gain > 1; }

  // Where the line above the knee would meet the output's axis.
  [[nodiscard]] float intercept() const { return kKnee - kSlopeAboveKnee * kKnee / gain; }

  [[nodiscard]] float operator()(float lightness) const {
    return std::clamp(intercept() + kSlopeAboveKnee * lightness, lightness, gain * lightness);
  }

  float gain = 1;  // At least 1.
};

}  // namespace fbl
