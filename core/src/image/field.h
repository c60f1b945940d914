#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "base/team.h"
#include "image/image.h"

namespace fbl {

// A field is an image of floats whose rows repeat their first sample once to the left, and their
// last for kFieldPadding to the right, so that stencils need no special cases.
inline constexpr int kFieldPadding = 48;

class FieldBuffer {
 public:
  Image field(int width, int height) {
    constexpr int kLead = kCacheLine / sizeof(float);
    const std::ptrdiff_t stride =
        (kLead + round_up(width, kLead) + kFieldPadding) * std::ptrdiff_t{sizeof(float)};
    return {buffer_.reserve(stride * height) + kCacheLine, width, height, stride, SampleType::kF32};
  }
  Image like(const Image& image) { return field(image.width, image.height); }

 private:
  Buffer buffer_;
};

// Y, U and V, or Y alone.
struct Planes {
  std::array<Image, 3> images{};
  int count = 0;
};

// How often a picture is doubled along each axis, or halved if that is negative.
struct Zoom {
  int x = 0;
  int y = 0;
};

// One side of a normalised Gaussian.
struct Blur {
  static constexpr int kMaxRadius = 24;
  explicit Blur(double sigma);

  int radius;
  std::array<float, kMaxRadius + 1> weights{};
};

// These fill the field `output` from an image of any type, whose borders they repeat.
// Halving takes means, and doubling interpolates.
Image resample(const Image& image, Zoom zoom, const Image& output, Team& team);
Image blur(const Image& image, const Blur& kernel, const Image& output, Team& team);

}  // namespace fbl
