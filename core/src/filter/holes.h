#pragma once

#include <array>

#include "base/thread_pool.h"
#include "image/image.h"

namespace fbl {

// A hole is a pixel of weight 0. It has no level of its own for a range kernel to start from, so
// this gives it that of a neighbour, from the side of a step that prevails.
//
// It is a pull-push pyramid (Gortler and others, 1996), whose time depends on neither the window
// nor the pattern of the holes. Where that method takes a weighted mean, this takes the sample that
// is nearest to the mean, so that no level arises between the two sides of a step.
class HoleFiller {
 public:
  enum class Which {
    kAll,
    kNotFinite,  // For planes whose holes a guide will fill, which needs only a finite start.
  };

  // A copy in `buffer`, or the image itself if it has nothing to fill. The weights have its size,
  // or no data. A hole without neighbours within about three sigmas stays as it is.
  Image fill(const Image& image, const Image& weights, double sigma_spatial, Which which,
             ImageBuffer& buffer, ThreadPool& thread_pool);

  // A level of the pyramid. Above the picture itself, both are floats.
  struct Level {
    Image samples;
    Image weights;
  };

 private:
  static constexpr int kMaxLevels = 12;  // Enough for a spatial sigma of 256.

  std::array<ImageBuffer, kMaxLevels> samples_;
  std::array<ImageBuffer, kMaxLevels> weights_;
  Buffer known_;
};

}  // namespace fbl
