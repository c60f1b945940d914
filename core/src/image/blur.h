#pragma once

#include <array>

#include "base/thread_pool.h"
#include "image/sheet.h"

namespace fbl {

// One side of a normalised Gaussian.
struct Blur {
  static constexpr int kMaxRadius = 24;
  static constexpr double kReach = 2.5;  // Sigmas, beyond which lies about 1% of the weight.
  explicit Blur(double sigma);

  int radius;
  std::array<float, kMaxRadius + 1> weights{};
};

// Fills the sheet `output` from an image of any type, whose borders it repeats.
Image blur(const Image& image, const Blur& kernel, const Image& output, ThreadPool& thread_pool);

}  // namespace fbl
