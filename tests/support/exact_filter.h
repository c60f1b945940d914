#pragma once

#include <functional>
#include <string>
#include <vector>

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

// The exact colour filter, with Gaussians: the range weight is exp(-sum (difference / sigma)^2 / 2)
// over the guide's channels, times the neighbour's own weight. A pixel without neighbours is NaN.
struct ExactColour {
  double sigma_s = 4;
  std::vector<double> sigmas;  // For each channel of the guide, as Exact::sigma_r.
  double aspect = 1;
  int every = 1;
  const Picture* weights = nullptr;

  [[nodiscard]] std::vector<Picture> operator()(const std::vector<Picture>& picture) const {
    return guided(picture, picture);
  }
  [[nodiscard]] std::vector<Picture> guided(const std::vector<Picture>& guide,
                                            const std::vector<Picture>& targets) const;
};

// In 8-bit levels, over the pixels that `expected` has. Floats are taken as they are.
struct Difference {
  double psnr;
  double worst;
  double mean;
};
Difference compare(const Picture& actual, const Picture& expected);
Difference compare(const std::vector<Picture>& actual, const std::vector<Picture>& expected);

}  // namespace fbl::test
