#pragma once

#include <algorithm>
#include <cmath>

#include "stages/cartoon/plan.h"
#include "stages/exposure/gain_curve.h"
#include "stages/exposure/metering.h"
#include "stages/noise/model.h"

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
  float brightness = 1;     // The gain that a dim frame would be painted with.
  GainCurve brightening{};  // As much of that gain as the options ask for.

  float denoising = 0;  // How much of the denoising stages' result the canvas takes, from 0 to 1.

  float chroma_noise = 0;  // Of the canvas before that, in its levels.
  // The noise of the frame, which details are restored from, in the canvas's levels.
  float frame_noise = 0;
  float frame_chroma_noise = 0;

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
};

using ChannelNoises = std::array<const NoiseModel*, kFrameChannels>;  // Null for absent channels.

struct CartoonNoise {
  ChannelNoises frame{};
  ChannelNoises canvas{};  // Before any averaging in time.
};

// With sigma_temporal, the tone changes slowly within a shot.
const Tone& measure_tone(Builder& builder, const CartoonPlan& plan, const Metering& scene,
                         const CartoonNoise& noise);

}  // namespace fbl
