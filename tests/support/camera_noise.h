#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <random>

#include "support/picture.h"

namespace fbl::test {

// A camera's noise at an 8-bit level, over its usual: most in the dark middle tones.
inline double camera_response(double level) {
  constexpr std::array kEvery48{0.9, 1.25, 1.1, 0.7, 0.5, 0.5};
  const double knots = std::clamp((level - 24) / 48, 0.0, 4.0);
  const auto below = static_cast<std::size_t>(knots);
  return std::lerp(kEvery48[below], kEvery48[below + 1], knots - static_cast<double>(below));
}

// Noise of deviation 1, blurred by a Gaussian of `grain` pixels.
inline Picture grains(int width, int height, double grain, unsigned seed) {
  constexpr int kReach = 4;
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  Picture noise = Picture::make(
      width + 2 * kReach, height + 2 * kReach, [&](int, int) { return normal(random); }, 0);
  std::array<double, 2 * kReach + 1> taps{};
  double power = 0;
  for (int i = -kReach; i <= kReach; ++i) {
    taps[kReach + i] = std::exp(-i * i / std::max(2 * grain * grain, 1e-9));
    power += taps[kReach + i] * taps[kReach + i];
  }
  // Each round blurs along the rows, and transposes.
  for (int round = 0; round < 2; ++round) {
    noise = Picture::make(
        noise.height, noise.width - 2 * kReach,
        [&](int y, int x) {
          return std::inner_product(taps.begin(), taps.end(), noise.row(y) + x, 0.0) /
                 std::sqrt(power);
        },
        0);
  }
  return noise;
}

// For an 8-bit picture.
inline Picture with_camera_noise(const Picture& picture, double sigma, double grain,
                                 unsigned seed) {
  const Picture noise = grains(picture.width, picture.height, grain, seed);
  return Picture::make(picture.width, picture.height, [&](int x, int y) {
    return std::clamp(
        std::round(picture.at(x, y) + sigma * camera_response(picture.at(x, y)) * noise.at(x, y)),
        0.0, 255.0);
  });
}

}  // namespace fbl::test
