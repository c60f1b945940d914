#pragma once

#include <optional>
#include <vector>

#include "approximation/quadrant.h"

namespace fbl {

// A centred box. Its radius counts cells from the centre outwards, as HalfAxis::edges does.
struct Box {
  int radius_x;
  int radius_y;
  double weight;
};

// The fewest centred boxes that sum to a piecewise constant kernel (the paper's appendix A).
// Neighbouring Haar terms share corners, so there are far fewer boxes than four to a term.
std::vector<Box> to_boxes(const Quadrant& kernel);

// A kernel that is a product f(x) g(y), as the values of each factor on its bins.
struct SeparableKernel {
  std::vector<double> x;
  std::vector<double> y;  // Starts at 1.
};

std::optional<SeparableKernel> separate(const Quadrant& kernel);

}  // namespace fbl
