#pragma once

#include <array>
#include <cmath>

#include "image/scaling.h"

namespace fbl {

// Noise is mapped, and motion told from it, in square blocks of this side.
inline constexpr int kNoiseBlock = 4;

// A noise level function: the standard deviation of a camera's noise, in an image's samples, by the
// level of the light. It also has the noise's spatial correlation, since that is not white.
struct NoiseModel {
  static constexpr int kKnots = 8;

  // The standard deviation at evenly spaced levels. It is linear between them, and constant beyond.
  std::array<float, kKnots> sigmas{};
  float first_level = 0;
  float level_step = 1;

  float overall = 0;  // Over the whole picture.

  float correlation = 0;  // Of neighbouring pixels: 0 if white, and 0.45 to 0.85 for a camera.

  // The variance of a block's mean, over what white noise would give. It assumes a Gaussian
  // correlation.
  [[nodiscard]] float block_variance_ratio(int side = kNoiseBlock) const;

  // The sigma of a block's mean, over a pixel's.
  [[nodiscard]] float share_in_mean(int side) const {
    return std::sqrt(block_variance_ratio(side)) / static_cast<float>(side);
  }

  [[nodiscard]] float at(float level) const;
  [[nodiscard]] NoiseModel blended_with(const NoiseModel& other, float share) const;

  // Multiplies the sigmas by a factor, and clamps them. If the limits cross, the upper one holds.
  [[nodiscard]] NoiseModel scaled(float factor, float least, float most) const;

  // The noise of the image after that resampling, which is a low-pass filter.
  [[nodiscard]] NoiseModel resampled(const Scaling& scaling) const;
};

}  // namespace fbl
