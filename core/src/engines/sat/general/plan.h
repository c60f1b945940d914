#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "approximation/boxes.h"
#include "base/tiles.h"
#include "engines/pass/plan.h"
#include "engines/sat/general/cells.h"
#include "engines/sat/general/level_profiles.h"
#include "engines/sat/range_tables.h"
#include "engines/sat/spatial_grid.h"

namespace fbl {

// The general path of the `sat` engine, in which each pixel weighs a window of slices and divides.
// It serves what LookupPlan does not: floats, weights, every spatial kernel and the narrowest range
// kernels.
struct GeneralSatPlan final : Plan {
  GeneralSatPlan(const PassSpec& spec, SpatialGrid grid, RangeTables range);

  SpatialGrid grid;
  RangeTables range;
  LevelProfiles levels;
  int node_size;  // Floats in a cell or node: the slices of the weight, then of each target.

  // Turns a cell's sums into integers so small that no box sum overflows. The table itself may
  // wrap, since the differences that are read from it are still exact.
  float cell_scale = 0;

  // Either the weights of nested boxes along each axis, from the smallest, or else the boxes.
  std::vector<float> weights_x;
  std::vector<std::int32_t> weights_y;
  std::vector<Box> boxes;

  [[nodiscard]] bool separable() const { return boxes.empty(); }
  [[nodiscard]] int radius_x() const { return grid.kernel.x.bins(); }
  [[nodiscard]] int radius_y() const { return grid.kernel.y.bins(); }

  // Only the ratios of a pixel's slices matter, so its nodes A and B are interpolated as
  // A + B * node_ratio, which is one multiply-add. The pixel is `offset` into the cell from A.
  static float node_ratio(int offset, int cell) {
    const float distance = static_cast<float>(offset) + 0.5F;
    return cell == 1 ? 0 : distance / (static_cast<float>(cell) - distance);
  }

  // Whether to accumulate the cells once for the frame, instead of in each tile and its margin.
  [[nodiscard]] bool shares_cells() const;

  // Cuts a grid of so many cells for so many threads.
  [[nodiscard]] Tiles tiles(int columns, int rows, bool shared_cells, int threads) const;

  [[nodiscard]] double estimated_cost() const override;
  [[nodiscard]] Footprint footprint() const override;
  [[nodiscard]] std::string description() const override;
  void execute(const Pass& pass, ThreadPool& thread_pool, FrameMemory& memory) const override;
};

}  // namespace fbl
