#pragma once

#include <array>
#include <optional>

#include "approximation/quadrant.h"
#include "engines/pass/pass_spec.h"

namespace fbl {

// The sides that a cell can have, in pixels.
inline constexpr std::array kCellSizes{1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64};

// The spatial axes of the `sat` engine. Pixels are summed over cells, the Haar boxes are read at
// the nodes between cells, and pixels interpolate between nodes. Along an axis whose cells are
// single pixels, the nodes lie on the pixels and the window is odd.
struct SpatialGrid {
  int cell_width;
  int cell_height;
  Quadrant kernel;  // A bin for each cell: the N-term Haar approximation.
  int terms;
};

// Cells are as large as the spatial terms allow.
SpatialGrid make_spatial_grid(const PassSpec& spec);

// The widest cell in sigmas, if the user's spatial terms or the kernel's own detail decide it.
std::optional<double> cell_for_haar_terms(const PassSpec& spec);

SpatialGrid make_spatial_grid(const PassSpec& spec, int cell_width, int cell_height);

}  // namespace fbl
