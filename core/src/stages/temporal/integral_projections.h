#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "base/thread_pool.h"
#include "image/image.h"

namespace fbl {

// Estimates a translation by integral projections: it matches a picture's sums along rows and along
// columns with the last picture's. It sums the sign of the gradient, so that faint texture counts
// as much as an overlay's edge, at any exposure.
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
