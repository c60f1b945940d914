#pragma once

#include <algorithm>
#include <cmath>

#include "cartoon/plan.h"

namespace fbl {

// A frame's exposure and contrast. It maps lightness t, from 0 at black to 1 at white, to the
// canvas's: bent((t - low) * gain, bend). Each is a continuous function of the frame's pixels.
struct Tone {
  float low = 0;
  float gain = 1;
  float bend = 0;   // Lifts the shadows of a back-lit picture.
  float noise = 0;  // In the canvas's levels.
  float lift = 0;   // How much of the change of tone stays in a banded picture.

  // The canvas's chroma has less gain, so that few colours are clipped.
  [[nodiscard]] float chroma_gain() const { return std::min(gain, 1.5F); }

  [[nodiscard]] Tone towards(const Tone& other, float share) const {
    return {std::lerp(low, other.low, share), std::lerp(gain, other.gain, share),
            std::lerp(bend, other.bend, share), std::lerp(noise, other.noise, share),
            std::lerp(lift, other.lift, share)};
  }
};

// From the canvas's luma and its noise, in sample units. `visibility` may have no data; else it is
// 0 where hidden.
Tone measure_tone(const CartoonPlan& plan, const Image& luma, const Image& visibility, float sigma);

}  // namespace fbl
