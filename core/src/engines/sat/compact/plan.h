#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "base/tiles.h"
#include "engines/sat/cells.h"
#include "engines/sat/lattice.h"
#include "engines/sat/range_tables.h"
#include "pass/plan.h"

namespace fbl {

// The `sat` engine in 16-bit lanes, which halves the work on the lattice.
//
// It serves integer samples without weights, for separable kernels and windows of eight slices,
// while a lone pixel still counts for many units beside a full window. It is chosen for the
// defaults: spatial sigmas from about 3 to 16. Targets must be bytes, and their windows smaller.
// Each has a set of slices to which a pixel adds its profile times its share of white.
//
// Sixteen bits cannot hold a 2-D box sum. But summing across and reading the boxes across commutes
// with doing so downwards, so each axis is finished, and scaled down, before the next.
struct CompactSatPlan final : Plan {
  static constexpr int kMaxNodeSize = 128;
  static constexpr int kMaxLevelBits = 11;
  static constexpr int kIndexUnit = 4;  // Slices; so that 16 bits can index any row of a table.
  static constexpr int kWeightUnit = 16384;  // Of U and W.
  static constexpr int kLeastReach = 3;
  static constexpr int kMaxReach = 6;
  static constexpr int kMaxCell = 12;
  static constexpr int kMaxTargetCell = 4;   // Larger ones leave a lone pixel too few units.
  static constexpr int kMaxTileWidth = 648;  // Pixels.

  // The rows of a cell that are summed at full precision before they are scaled down.
  static constexpr int patch_rows(int cell) { return cell <= 6 ? cell : cell == 8 ? 4 : 3; }

  // What to add to a sum so that its product with `factor` is rounded, as far as there is room.
  static constexpr int kHeadroom = 1000;
  static constexpr std::uint16_t half_unit(int factor) {
    return factor * kHeadroom < 32768 ? kHeadroom : 32767 / factor;
  }

  // Null for a pass that it does not serve.
  static std::unique_ptr<CompactSatPlan> make(const PassSpec& spec, const Lattice& lattice,
                                              const RangeTables& range,
                                              const FrameCells* prepared = nullptr);

  const FrameCells* prepared = nullptr;  // The picture's cells, if they were summed beforehand.
  int targets = 0;
  int cell = 0;
  int reach = 0;
  int node_size = 0;
  int terms = 0;

  // A sample's level is its top bits, which have `fraction_bits` more than a byte.
  int dropped_bits = 0;
  int fraction_bits = 0;
  [[nodiscard]] int levels() const { return 256 << fraction_bits; }

  // The first slice of a level's window is level * slice_scale / 2^(16 + fraction_bits).
  std::uint16_t slice_scale = 0;
  int profile_pitch = 0;
  AlignedVector<std::uint16_t> profiles;  // V for each level, then zeros for outside the frame.
  AlignedVector<std::int16_t>
      weights;  // For each level a window of U, and one of W or, for targets, U.
  float spacing = 0;
  float cell_scale = 0;  // What a pixel adds to a cell, at the peak of its profile.

  // U and W again, by phase instead of by level: few enough to permute. See PermutedReadOut.
  static constexpr int kPhaseBits = 5;
  using PairByPhase = std::array<std::array<std::int16_t, 2>, 1 << kPhaseBits>;
  struct alignas(kCacheLine) SlicePair {
    PairByPhase u;
    PairByPhase w;
  };
  AlignedVector<SlicePair> slice_pairs;

  // Factors in units of 2^-16: for a patch, and for the nested boxes from the smallest.
  std::uint16_t patch_scale = 0;
  std::vector<std::uint16_t> weights_x;
  std::vector<std::uint16_t> weights_y;

  [[nodiscard]] Tiles tiles(int columns, int rows, int threads) const;
  [[nodiscard]] double cost() const override;
  [[nodiscard]] Footprint footprint() const override;
  [[nodiscard]] std::string description() const override;
  void execute(const Pass& pass, Team& team, Buffer& shared) const override;
};

}  // namespace fbl
