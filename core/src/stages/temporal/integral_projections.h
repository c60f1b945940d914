#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "base/thread_pool.h"
#include "image/image.h"

namespace fbl {

// A first guess at how far a picture has moved, from its sums along rows and columns. What is
// summed is the sign of the slope, so that faint texture has as much say as an overlay's edge, in
// any light.
class IntegralProjections {
 public:
  // Returns the shift since the last picture, which must have had the same size, if it `follows`
  // one.
  std::array<int, 2> advance(const Image& image, const Image& weights, bool follows,
                             ThreadPool& thread_pool);

 private:
  using Projection = std::vector<float>;

  std::array<Projection, 2> latest_;  // Across, and down.
  std::array<Projection, 2> earlier_;
  std::vector<std::int8_t> band_sums_;
};

}  // namespace fbl
