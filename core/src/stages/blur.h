#pragma once

#include <array>

#include "pipeline/builder.h"

namespace fbl {

// One side of a normalised Gaussian.
struct BlurKernel {
  static constexpr int kMaxRadius = 24;
  static constexpr double kRadiusInSigmas = 2.5;  // About 1% of the weight lies beyond.
  explicit BlurKernel(double sigma);

  int radius;
  std::array<float, kMaxRadius + 1> weights{};
};

// A separable Gaussian blur, from an image of any type to floats. The borders repeat.
ImageRef gaussian_blur(Builder& builder, ImageRef input, double sigma);

}  // namespace fbl
