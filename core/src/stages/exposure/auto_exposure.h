#pragma once

#include <algorithm>

#include "stages/exposure/metering.h"

namespace fbl {

// A scene's lightnesses, from 0 at black to 1 at white, and the gain that it needs.
struct Exposure {
  float darkest = 0;
  float lightest = 1;
  float subject = 1;  // The darker part of the middle.
  float gain = 1;     // For GainCurve. It is above 1 only if the scene is dim all over.
};

inline constexpr float kMaxExposureGain = 4;

// The share of the noise that the denoising stages leave.
inline constexpr float kResidualNoise = 0.4F;

// No gain takes noise of so many levels past kMostNoise.
inline float most_gain_for(float noise) {
  constexpr float kMostNoise = 12;
  return std::clamp(kMostNoise / std::max(noise, 1.0F), 1.0F, kMaxExposureGain);
}

// Automatic exposure. Within a shot the gain glides to its target, as a camera's does, but it
// cancels a change of the whole scene's light at once, so that it does not overshoot.
class AutoExposure {
 public:
  struct Settings {
    double window = 0;  // sigma_temporal. At 0, each frame stands alone.
    float noise = 0;    // The sigma of the metered blocks' luma, as a share of white.
    float most_gain = kMaxExposureGain;
    float contrast = 1;  // How much the stages that follow steepen changes of lightness.
  };

  // `follows` is false if the frame does not follow the last.
  const Exposure& update(const Metering& scene, const Settings& settings, bool follows);

 private:
  Exposure exposure_;
  Metering::Zones zones_{};
  bool has_frame_ = false;
};

}  // namespace fbl
