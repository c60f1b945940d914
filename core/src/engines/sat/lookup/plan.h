#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "base/tiles.h"
#include "engines/pass/plan.h"
#include "engines/sat/lookup/cell_histograms.h"
#include "engines/sat/lookup/nested_boxes.h"
#include "engines/sat/lookup/range_axis.h"
#include "engines/sat/lookup/table_format.h"

namespace fbl {

// The fast path of the `sat` engine. It divides once for each node of the grid, and pixels look the
// result up:
//
//   1. Splat. Each pixel adds the range kernel around its level to the slices of its cell.
//   2. Blur. A summed-area table of each slice gives the spatial kernel's boxes at each node.
//   3. Tabulate. Each node gets a table of the filter's result by level. See NodeFormula.
//   4. Reconstruct. Each pixel interpolates the tables of its cell's four corners.
//
// It serves integer samples without weights, separable spatial kernels, and machines with vectors.
struct LookupPlan final : Plan {
  // Reconstruction puts a block of so many pixels in each 128 bits of a vector. So a cell is half a
  // block or whole blocks wide, and whole blocks high.
  static constexpr int kBlockWidth = 4;
  static constexpr int kBlockHeight = 2;

  static constexpr int kMaxTileWidth = 1024;   // In pixels.
  static constexpr int kMaxSplatWidth = 1280;  // The same with its margins.
  static constexpr int kTargetsAtOnce = 2;     // More would not fit the registers.

  // How far the middle of pixel `i` is across its cell, in units of 2^-15.
  static constexpr std::int16_t fraction_of_cell(int i, int size) {
    return static_cast<std::int16_t>((2 * (i % size) + 1) * 16384 / size);
  }

  // Null for a pass that it does not serve. Any prepared cells are of the pass's picture.
  static std::unique_ptr<LookupPlan> make(const PassSpec& spec,
                                          const PreparedCells* prepared = nullptr);

  RangeAxis range;
  CellSize cell{};
  NestedBoxes boxes_x;
  NestedBoxes boxes_y;
  int haar_terms = 0;

  // Targets for kRatio. A picture that guides itself is its own.
  int targets = 0;

  // U and V are summed as signed distances from neutral. A grey area's sums are then exactly zero,
  // and no rounding can tint it. Other targets are exact at black and at white.
  bool signed_targets = false;

  // What a target's sample is multiplied by for its share of white. Signed sums have a little less
  // room.
  [[nodiscard]] float target_scale(int white) const {
    constexpr float kSignedRoom = 0.99F;
    return (signed_targets ? kSignedRoom : 1) / static_cast<float>(white);
  }
  [[nodiscard]] int target_origin(int white) const { return signed_targets ? (white + 1) / 2 : 0; }

  // Sums have 16 bits while those resolve one pixel beside a whole window. Otherwise cells are
  // summed in floats, and the tables have 32 bits. Only the profiles of that type are filled.
  bool in_16_bits = false;
  AlignedVector<std::uint16_t> integer_profiles;
  AlignedVector<float> float_profiles;

  // If this is not 0, odd rows of pixels take their profiles from a second table, so far beyond the
  // first. The two are rounded differently, which halves the error in their tails.
  int odd_row_profiles = 0;

  // If this is under 1, a 16-bit cell is summed a block at a time, and each block's sum is
  // multiplied by it. That leaves the profiles 13 bits, however large the cell.
  float block_scale = 1;

  const CellHistograms* histograms = nullptr;  // If not null, these are splatted for the pixels.

  // Deep samples, and an amount other than 1, always take the fine tables.
  TableFormat tables_for_bytes;
  TableFormat fine_tables;

  // A result this close to its sample, at full scale, is within the rounding errors of the fine
  // tables. The sample then stays as it is, which keeps flat areas exact at every depth.
  int dead_zone = 0;

  // Most of a mask is black or white all over a window, and stays so.
  bool skips_constant_tiles = false;

  // The fraction_of_cell of each pixel of each block of a tile.
  AlignedVector<std::int16_t> fractions_x;

  // Whether to splat the whole frame first, instead of each tile with its margins.
  [[nodiscard]] bool splats_whole_frame() const;

  // Cuts a grid of so many cells for so many threads.
  [[nodiscard]] Tiles tiles(int columns, int rows, int threads) const;

  [[nodiscard]] double estimated_cost() const override;
  [[nodiscard]] Footprint footprint() const override;
  [[nodiscard]] std::string description() const override;
  void execute(const Pass& pass, ThreadPool& thread_pool, FrameMemory& memory) const override;
};

}  // namespace fbl
