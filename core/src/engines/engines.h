#pragma once

#include "base/memory.h"
#include "base/team.h"
#include "engines/pass.h"
#include "plan/planner.h"
#include "plan/tiles.h"

namespace fbl {

// Runs the engine that the plan is for. `shared` is memory for the whole frame, kept by the caller.
void run_pass(const Plan& plan, const Pass& pass, Team& team, Buffer& shared);

void run_sat(const SatPlan& plan, const Pass& pass, Team& team, Buffer& shared);
void run_compact_sat(const CompactSatPlan& plan, const Pass& pass, Team& team);
void run_sat_full(const SatFullPlan& plan, const Pass& pass, Team& team);
void run_direct(const DirectPlan& plan, const Pass& pass, Team& team);
void run_byte_direct(const ByteDirectPlan& plan, const Pass& pass, Team& team);

// A frame's cells as floats, for callers that accumulate them once and read them many times.
struct CellGrid {
  int cell_width;
  int cell_height;
  int columns;
  int rows;
  int node_size;

  CellGrid(const Image& picture, int cell_width, int cell_height, int node_size)
      : cell_width(cell_width),
        cell_height(cell_height),
        columns(divide_up(picture.width, cell_width)),
        rows(divide_up(picture.height, cell_height)),
        node_size(node_size) {}

  [[nodiscard]] std::size_t row_size() const { return std::size_t{1} * columns * node_size; }
  // With a spare cache line, which a vector may run into.
  [[nodiscard]] std::size_t bytes() const { return row_size() * rows * sizeof(float) + kCacheLine; }
};

struct FrameCells {
  const CellGrid* grid = nullptr;
  const float* sums = nullptr;
};

void accumulate_cells(const CellGrid& grid, const RangeTables& range, const LevelProfiles& levels,
                      const Pass& pass, Team& team, float* cells);
void filter_from_cells(const SatPlan& plan, const Pass& pass, Team& team, const float* cells);
void filter_from_cells(const CompactSatPlan& plan, const Pass& pass, Team& team,
                       const FrameCells& cells);

// Calls work(worker, tile) for every tile. make(arena) builds a worker on a thread's scratch
// memory.
template <typename Make, typename Work>
void run_tiles(Team& team, const Tiles& tiles, const Make& make, const Work& work) {
  Arena measure;
  make(measure);
  team.run(tiles.count(), measure.used(), [&](const Team::Turn& turn) {
    Arena arena(turn.scratch);
    auto worker = make(arena);
    work(worker, tiles.at(turn.index, turn.follows));
  });
}

// The instruction set that the kernels run on, such as "AVX2".
const char* simd_target();

}  // namespace fbl
