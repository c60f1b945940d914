#pragma once

#include <array>

#include "base/team.h"
#include "image/image.h"

namespace fbl {

// A hole is a pixel of weight 0. It has no level of its own for a range kernel to start from, so
// this gives it the weighted median of its nearest neighbours: the side of a step that prevails.
//
// The window doubles until enough of it is known, up to three spatial sigmas. Each doubling reads a
// picture of half the size, so the time does not grow with the window.
class HoleFiller {
 public:
  enum class Which {
    kAll,
    kNotFinite,  // For planes whose holes a guide will fill, which needs only a finite start.
  };

  // A copy in `buffer`, or the image itself if it has nothing to fill. The weights have its size,
  // or no data. A hole without neighbours stays as it is.
  Image fill(const Image& image, const Image& weights, double sigma_spatial, Which which,
             ImageBuffer& buffer, Team& team);

  static constexpr float kReachInSigmas = 3;
  static constexpr float kWindowRadius = 3.5F;  // In an octave's samples.

  // A picture, halved so often. Each sample is the median of those that it covers.
  struct Octave {
    Image samples;
    Image weights;
  };

 private:
  static constexpr int kMaxOctaves = 9;  // Enough for a spatial sigma of 256.

  std::array<ImageBuffer, kMaxOctaves> samples_;
  std::array<ImageBuffer, kMaxOctaves> weights_;
};

}  // namespace fbl
