#pragma once

#include <functional>
#include <string>

#include "support/picture.h"

namespace fbl::test {

// The definition of right: the paper's equation 1 in double precision. It shares no code with the
// library. The range kernel is never cut, space is summed to 4 sigma (8 for Laplace), and pixels
// outside the frame or that are not finite have no weight.
struct Exact {
  double sigma_s = 4;
  double sigma_r = 20;  // In 8-bit levels, or a float guide's own units.
  std::string spatial = "gaussian";
  std::string range = "gaussian";
  double aspect = 1;  // The vertical sigma over the horizontal.
  int every = 1;      // Work out only one pixel in so many, and leave the others NaN.
  std::function<bool(int x, int y)> only{};  // If set, chooses those pixels instead.

  [[nodiscard]] Picture operator()(const Picture& picture) const { return joint(picture, picture); }
  [[nodiscard]] Picture joint(const Picture& guide, const Picture& target) const;
};

// In 8-bit levels, over the pixels that `expected` has. Floats are taken as they are.
struct Difference {
  double psnr;
  double worst;
  double mean;
};
Difference compare(const Picture& actual, const Picture& expected);

}  // namespace fbl::test
