#pragma once

#include "base/memory.h"
#include "base/team.h"
#include "engines/planner.h"
#include "lattice/cells.h"
#include "pass/pass.h"
#include "pass/tiles.h"

namespace fbl {

// Runs the engine that the plan is for. `shared` is memory for the whole frame, kept by the caller.
void run_pass(const Plan& plan, const Pass& pass, Team& team, Buffer& shared);

void run_sat(const SatPlan& plan, const Pass& pass, Team& team, Buffer& shared);
void run_compact_sat(const CompactSatPlan& plan, const Pass& pass, Team& team);
void run_sat_full(const SatFullPlan& plan, const Pass& pass, Team& team);
void run_direct(const DirectPlan& plan, const Pass& pass, Team& team);
void run_byte_direct(const ByteDirectPlan& plan, const Pass& pass, Team& team);

// Sums a frame's cells into `cells`, for callers that read them many times.
void accumulate_cells(const FrameCells& cells, const RangeTables& range,
                      const LevelProfiles& levels, const Pass& pass, Team& team);
void filter_from_cells(const SatPlan& plan, const Pass& pass, Team& team, const FrameCells* cells);
// The cells must be in 16 bits.
void filter_from_cells(const CompactSatPlan& plan, const Pass& pass, Team& team,
                       const FrameCells* cells);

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
