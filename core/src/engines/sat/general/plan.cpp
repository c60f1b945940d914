#include "engines/sat/general/plan.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/error.h"

namespace fbl {
namespace {

constexpr double kLargestBoxSum = 2.0e9;  // Under 2^31, with room for rounding.

// The vertical weights are integers of up to this size, which takes bits from the cells.
constexpr double kWeightScale = 256;

// A lone pixel must still count for this many units.
constexpr double kLeastCellScale = 200;

}  // namespace

GeneralSatPlan::GeneralSatPlan(const PassSpec& spec, SpatialGrid grid_in, RangeTables range_in)
    : grid(std::move(grid_in)),
      range(std::move(range_in)),
      levels(spec, range, grid.cell_width),
      node_size(range.slices * (1 + spec.targets())) {
  const Quadrant& kernel = grid.kernel;
  const double row_pixels =
      static_cast<double>(grid.cell_width) * grid.cell_height * kernel.x.span(radius_x());

  // Two 1-D passes read a box for each bin of each axis, even one of no weight.
  boxes = to_boxes(kernel);
  auto factors = separate(kernel);
  if (factors && 2 * static_cast<int>(boxes.size()) > radius_x() + radius_y()) {
    factors->x.push_back(0);
    factors->y.push_back(0);
    double rows = 0;
    for (int j = 0; j < radius_y(); ++j) {
      const long step =
          std::lround(factors->y[j] * kWeightScale) - std::lround(factors->y[j + 1] * kWeightScale);
      weights_y.push_back(static_cast<std::int32_t>(step));
      rows += static_cast<double>(step) * kernel.y.span(j + 1);
    }
    for (int i = 0; i < radius_x(); ++i) {
      weights_x.push_back(static_cast<float>(factors->x[i] - factors->x[i + 1]));
    }
    cell_scale = static_cast<float>(kLargestBoxSum / (row_pixels * rows));
    if (cell_scale >= kLeastCellScale) {
      boxes.clear();
      return;
    }
  }
  cell_scale = static_cast<float>(kLargestBoxSum / (row_pixels * kernel.y.span(radius_y())));
}

bool GeneralSatPlan::shares_cells() const {
  // Margins that are wide in pixels would make the time grow with sigma.
  constexpr int kWideMargin = 24;
  constexpr int kMaxBytesPerPixel = 4;
  return radius_y() * grid.cell_height >= kWideMargin &&
         node_size * static_cast<int>(sizeof(float)) <=
             kMaxBytesPerPixel * grid.cell_width * grid.cell_height;
}

Tiles GeneralSatPlan::tiles(int columns, int rows, bool shared_cells, int threads) const {
  // Three rows of nodes and the range tables should fit the first cache.
  constexpr int kRowFloats = 1600;
  constexpr int kMaxPixels = 512;
  constexpr int kLeastColumns = 4;
  constexpr int kColumnsPerMargin = 8;  // Then summing the margins again adds a quarter.
  const int least_columns = shared_cells ? kLeastColumns : kColumnsPerMargin * radius_x();
  const int tile_columns =
      std::max(least_columns, std::min(kRowFloats / node_size, kMaxPixels / grid.cell_width));
  const int least_rows = shared_cells ? 2 : 2 * radius_y();
  return Tiles::stacked(columns, rows, tile_columns, least_rows, threads);
}

double GeneralSatPlan::estimated_cost() const {
  // Cycles for a group of slices.
  constexpr double kToAdd = 2;
  constexpr double kToReadOut = 3.5;
  constexpr double kPerRun = 1.5;
  constexpr double kPerBox = 2.5;
  constexpr double kPerNode = 3;
  const double channels = static_cast<double>(node_size) / range.slices;
  const double per_pixel =
      channels * (kToAdd * range.profile + kToReadOut * range.window) / kSliceGroup;
  const double box_reads = separable() ? kPerRun * (radius_x() + radius_y())
                                       : kPerBox * static_cast<double>(boxes.size());
  const double per_node_vector = kPerNode + box_reads + grid.cell_height;
  return 1 + per_pixel +
         per_node_vector * node_size / (kSliceGroup * grid.cell_width * grid.cell_height);
}

Footprint GeneralSatPlan::footprint() const {
  return {std::max((radius_x() + 1) * grid.cell_width, (radius_y() + 1) * grid.cell_height),
          std::lcm(grid.cell_width, grid.cell_height)};
}

std::string GeneralSatPlan::description() const {
  return join("method sat, cells ", grid.cell_width, "x", grid.cell_height, ", slices ",
              range.slices, " in 32 bits, window ", range.window, ", Haar terms ", grid.terms);
}

}  // namespace fbl
