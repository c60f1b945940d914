// The general path of the `sat` engine: splat into cells, summed-area tables, Haar boxes at the
// nodes, and reconstruction.

#include <algorithm>
#include <array>
#include <utility>

#include "base/tiles.h"
#include "engines/sat/general/plan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engines/sat/general/kernel.cpp"
#include <hwy/foreach_target.h>

#include "engines/sat/general/cell_accumulator-inl.h"
#include "engines/sat/general/reconstruct-inl.h"
#include "engines/sat/general/summed_area_table-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// Streams down a tile, and keeps only a few rows of the grid.
class GeneralSatTile {
 public:
  // `frame_cells` may be null; then the tile accumulates its own, margin included.
  GeneralSatTile(const GeneralSatPlan& plan, const CellGrid& grid, const Pass& pass,
                 const FrameCells* frame_cells, int columns, Arena& arena)
      : plan_(plan),
        grid_(grid),
        frame_cells_(frame_cells),
        accumulator_(grid, plan.range, plan.levels, pass, columns + 2 * plan.radius_x(), arena),
        table_(plan, columns + 1, arena),
        reconstructor_(plan, pass, columns, arena),
        cells_(
            arena.take<float>(std::size_t{1} * (columns + 2 * plan.radius_x()) * plan.node_size)),
        nodes_{arena.take<float>(std::size_t{1} * (columns + 1) * plan.node_size),
               arena.take<float>(std::size_t{1} * (columns + 1) * plan.node_size)} {}

  // `tile` is in cells.
  void filter(const Tile& tile) {
    const int margin = tile.left - plan_.radius_x();
    const int first = std::max(margin, 0);
    const int end = std::min(tile.right + plan_.radius_x(), grid_.columns);
    if (frame_cells_ == nullptr) accumulator_.start(first, end);
    const int top = tile.continues ? tile.top + plan_.radius_y() : tile.top - plan_.radius_y();
    table_.start(tile.width() + 1, top, tile.continues);
    reconstructor_.start(tile.left, tile.right, tile.continues);

    for (int j = top, unread = 0; j < tile.bottom + plan_.radius_y(); ++j) {
      if (j < 0 || j >= grid_.rows) {
        table_.append(cells_, 0, 0);
      } else {
        table_.append(cell_row(j, first), first - margin, end - margin);
      }
      const int node_row = j + 1 - plan_.radius_y();
      if (node_row < tile.top) continue;
      if (++unread == SummedAreaTable::kTogether || node_row == tile.bottom)
        read_nodes(node_row, std::exchange(unread, 0), tile.top);
    }
  }

 private:
  // Reads `count` rows of nodes up to the newest, and reconstructs the pixels above each but the
  // tile's first.
  void read_nodes(int newest, int count, int first) {
    table_.prepare();
    for (int j = newest - count + 1; j <= newest; ++j) {
      table_.read(newest - j, nodes_[j % 2]);
      if (j > first) reconstructor_.filter(j - 1, nodes_[(j + 1) % 2], nodes_[j % 2]);
    }
  }

  const float* cell_row(int j, int first) {
    if (frame_cells_ != nullptr) return frame_cells_->at(first, j);
    accumulator_.accumulate(j, cells_);
    return cells_;
  }

  const GeneralSatPlan& plan_;
  const CellGrid& grid_;
  const FrameCells* frame_cells_;
  CellAccumulator accumulator_;
  SummedAreaTable table_;
  Reconstructor reconstructor_;
  float* cells_;
  std::array<float*, 2> nodes_;  // The even rows and the odd.
};

void filter_tiles(const GeneralSatPlan& plan, const Pass& pass, ThreadPool& thread_pool,
                  const FrameCells* cells) {
  const CellGrid grid(pass.guide(), plan.grid.cell_width, plan.grid.cell_height, plan.node_size);
  const Tiles tiles = plan.tiles(grid.columns, grid.rows, cells != nullptr, thread_pool.size());
  const auto make = [&](Arena& arena) HWY_ATTR {
    return GeneralSatTile(plan, grid, pass, cells, tiles.tile_width(), arena);
  };
  run_tiles(thread_pool, tiles, make,
            [](GeneralSatTile& worker, const Tile& tile) HWY_ATTR { worker.filter(tile); });
}

void accumulate_frame(const GeneralSatPlan& plan, const FrameCells& cells, const Pass& pass,
                      ThreadPool& thread_pool) {
  // Wide enough to keep a cell's pixels apart in time, and narrow enough for the first cache.
  constexpr int kColumns = 64;
  constexpr int kPixelRows = 64;
  const CellGrid& grid = cells.grid;
  const Tiles tiles(grid.columns, grid.rows, kColumns, divide_up(kPixelRows, grid.cell_height));
  const auto make = [&](Arena& arena) HWY_ATTR {
    return CellAccumulator(grid, plan.range, plan.levels, pass, tiles.tile_width(), arena);
  };
  run_tiles(thread_pool, tiles, make, [&](CellAccumulator& accumulator, const Rect& tile) HWY_ATTR {
    accumulator.start(tile.left, tile.right);
    for (int j = tile.top; j < tile.bottom; ++j) accumulator.accumulate(j, cells.at(tile.left, j));
  });
}

}  // namespace

void filter_general_sat(const GeneralSatPlan& plan, const Pass& pass, ThreadPool& thread_pool,
                        Buffer& memory) {
  if (!plan.shares_cells()) return filter_tiles(plan, pass, thread_pool, nullptr);
  FrameCells cells{
      .grid = {pass.guide(), plan.grid.cell_width, plan.grid.cell_height, plan.node_size}};
  cells.data = reinterpret_cast<float*>(memory.reserve(cells.bytes()));
  accumulate_frame(plan, cells, pass, thread_pool);
  filter_tiles(plan, pass, thread_pool, &cells);
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(filter_general_sat);

void GeneralSatPlan::execute(const Pass& pass, ThreadPool& thread_pool, FrameMemory& memory) const {
  HWY_DYNAMIC_DISPATCH(filter_general_sat)(*this, pass, thread_pool, memory.cells);
}

}  // namespace fbl
#endif
