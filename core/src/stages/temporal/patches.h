#pragma once

#include <array>
#include <span>
#include <vector>

#include "image/image.h"

namespace fbl {

// Block matching: small patches, spread evenly over a picture, are compared with another image at
// shifts of whole pixels.
class Patches {
 public:
  static constexpr int kMost = 256;
  static constexpr int kWidth = 16;
  static constexpr int kHeight = 6;

  struct Match {
    float level;     // The patch's mean. All three are NaN if its pixels are missing.
    float change;    // The mean of the difference.
    float variance;  // The variance of the difference, in units squared.
  };
  using Matches = std::array<Match, kMost>;

  // The patches keep a margin from the picture's sides. There are none if that leaves no room.
  void extract(const Image& image, const Image& weights, int margin_x, int margin_y);

  [[nodiscard]] int count() const { return count_; }

  // Compares them with a temporal mean that is shifted right and down, by less than the margins.
  void compare(const BoundedImage& other, int right, int down, float unit, Matches& matches) const;

  // The terms of Lucas and Kanade's normal equations, averaged over the patches. Each patch has the
  // weight 1 / (its variance + `least_variance`). The matches are those at the same shift.
  struct GradientSums {
    // The other image's gradient in x and y, times the difference.
    std::array<float, 2> with_change;
    std::array<float, 2>
        // Its gradient times the patch's. Their noise is independent, so it does not bias the sum.
        steps;
    float product;  // Of the gradients in x and y.
  };
  [[nodiscard]] GradientSums gradient_sums(const BoundedImage& other, int right, int down,
                                           float unit, const Matches& matches,
                                           float least_variance) const;

  struct Patch {
    int x;
    int y;
    // With a pixel more each way.
    std::array<std::array<float, 2 * std::size_t{kWidth}>, kHeight + 1> rows;
  };

 private:
  std::vector<Patch> patches_;
  int count_ = 0;
};

}  // namespace fbl
