#pragma once

#include <array>
#include <span>
#include <vector>

#include "image/image.h"

namespace fbl {

// Small pieces of a picture, spread evenly over it, to compare with another at whole shifts.
class Patches {
 public:
  static constexpr int kMost = 256;
  static constexpr int kWidth = 16;
  static constexpr int kHeight = 6;

  struct Match {
    float level;     // The picture's mean. Like the others it is NaN if the patch is hidden.
    float change;    // The mean of the picture less the other,
    float variance;  // and what is left beside that, in units squared.
  };
  using Matches = std::array<Match, kMost>;

  // They keep a margin from the picture's sides, and are none if that leaves no room.
  void extract(const Image& image, const Image& weights, int margin_x, int margin_y);

  [[nodiscard]] int count() const { return count_; }

  // With an image that may have gaps, moved right and down by less than the margins.
  void compare(const BoundedImage& other, int right, int down, float unit, Matches& matches) const;

  // Means over the patches, each of which counts by 1 / (its variance + `least_variance`), of the
  // products that Lucas and Kanade fit a small shift to. The matches are those at the same shift.
  struct GradientSums {
    std::array<float, 2> with_change;  // The other's slope across and down, times the change.
    std::array<float, 2>
        steps;      // Its steps between neighbours, times the picture's, whose noise is another.
    float product;  // Of the two slopes.
  };
  [[nodiscard]] GradientSums gradient_sums(const BoundedImage& other, int right, int down,
                                           float unit, const Matches& matches,
                                           float least_variance) const;

  struct Patch {
    int x;
    int y;
    std::array<std::array<float, 2 * std::size_t{kWidth}>, kHeight + 1>
        rows;  // With a pixel more each way.
  };

 private:
  std::vector<Patch> patches_;
  int count_ = 0;
};

}  // namespace fbl
