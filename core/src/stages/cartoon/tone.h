#pragma once

#include <algorithm>
#include <cmath>

#include "stages/cartoon/plan.h"
#include "stages/noise/model.h"
#include "stages/temporal/history.h"

namespace fbl {

// A tone curve that normalises a frame's exposure and contrast. It maps lightness t, from 0 at
// black to 1 at white, to the canvas's: lift_shadows((t - low) * gain) * contrast. It serves to
// find forms, and painting inverts it. Each parameter is a continuous function of the frame's
// pixels, so none flickers.
struct Tone {
  float low = 0;
  float gain = 1;
  float shadow_lift = 0;  // Widens the shadows, where the same form makes smaller differences.
  float noise = 0;        // In levels, after the gain.
  // Of the subject, from 0 to 1. A darker one gets more quantisation levels in the shadows.
  float darkness = 0;
  float brightness = 1;  // The gain that a dim frame would be painted with.

  // The share of the canvas's levels that are used. Less loses the features of a back-lit face to
  // the flattening, and more gives a dark one extra wrinkles.
  [[nodiscard]] float contrast() const {
    constexpr float kForLight = 0.74F;
    return std::lerp(kForLight, 1.0F, darkness);
  }

  // The canvas's chroma has less gain, so that few colours are clipped.
  [[nodiscard]] float chroma_gain() const {
    constexpr float kMost = 1.5F;
    return std::min(gain, kMost);
  }

  [[nodiscard]] Tone blended_with(const Tone& other, float share) const {
    return {std::lerp(low, other.low, share),
            std::lerp(gain, other.gain, share),
            std::lerp(shadow_lift, other.shadow_lift, share),
            std::lerp(noise, other.noise, share),
            std::lerp(darkness, other.darkness, share),
            std::lerp(brightness, other.brightness, share)};
  }
};

// Centre-weighted metering, which ignores subtitles and black bars. `small` is the canvas, and
// `noise` its luma's. `visibility` is null, or 0 where pixels are missing. With a history, the tone
// changes slowly.
const Tone& measure_tone(Builder& builder, const CartoonPlan& plan, const PictureRef& small,
                         ImageRef visibility, const NoiseModel& noise, const HistoryState* history);

}  // namespace fbl
