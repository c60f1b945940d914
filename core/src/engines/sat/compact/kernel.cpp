// The `sat` engine in 16-bit lanes: the steps of wide/kernel.cpp. See CompactSatPlan.

#include <algorithm>
#include <array>

#include "base/tiles.h"
#include "engines/sat/compact/plan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engines/sat/compact/kernel.cpp"
#include <hwy/foreach_target.h>

#include "engines/sat/compact/lattice-inl.h"
#include "engines/sat/compact/read_out-inl.h"
#include "engines/sat/compact/x86/permuted_read_out_avx512-inl.h"
#include "pass/write_row-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

template <typename Reader>
class CompactSatTile {
 public:
  CompactSatTile(const CompactSatPlan& plan, const Pass& pass, int columns, Arena& arena)
      : plan_(plan),
        pass_(pass),
        lattice_(plan, pass.guide(), plan.prepared, columns + 1, arena),
        read_out_(plan, columns, arena),
        nodes_{arena.take<std::int16_t>(node_row_size(columns)),
               arena.take<std::int16_t>(node_row_size(columns))},
        changes_(arena.take<float>(CompactRow::kCapacity)) {}

  // `tile` is in cells.
  void filter(const Tile& tile) {
    const int cell = plan_.cell;
    const int left = tile.left * cell;
    const int width = std::min(tile.right * cell, pass_.guide().width) - left;
    read_out_.start(width);
    lattice_.start(tile.left, tile.width() + 1, tile.continues);
    for (int j = tile.top - (tile.continues ? 0 : 2 * plan_.reach); j < tile.bottom; ++j) {
      const std::int16_t* above = nodes_[j & 1];
      std::int16_t* below = nodes_[(j + 1) & 1];
      lattice_.advance(j + plan_.reach, reinterpret_cast<std::uint16_t*>(below));
      if (j < tile.top) continue;
      for (int y = j * cell; y < std::min((j + 1) * cell, pass_.guide().height); ++y) {
        prefetch_row(pass_.guide(), left, y + 2, width);
        prefetch_row<Access::kWrite>(pass_.outputs[0].image, left, y + 2, width);
        const int down = (2 * (y - j * cell) + 1) * CompactRow::kApart / (2 * cell);
        read_out_.find_changes({pass_.guide(), left, y, width, above, below, down}, changes_);
        write_row(pass_.outputs[0], left, y, width, changes_);
      }
    }
  }

 private:
  [[nodiscard]] std::size_t node_row_size(int columns) const {
    return std::size_t{1} * (columns + 1 + CompactRow::kLongestRun / plan_.cell) * plan_.node_size;
  }

  const CompactSatPlan& plan_;
  const Pass& pass_;
  CompactLattice lattice_;
  Reader read_out_;
  std::array<std::int16_t*, 2> nodes_;  // The even rows and the odd.
  float* changes_;
};

template <typename Reader>
void filter_compact_tiles(const CompactSatPlan& plan, const Pass& pass, Team& team) {
  const Tiles tiles = plan.tiles(divide_up(pass.guide().width, plan.cell),
                                 divide_up(pass.guide().height, plan.cell), team.size());
  const auto make = [&](Arena& arena) HWY_ATTR {
    return CompactSatTile<Reader>(plan, pass, tiles.tile_width(), arena);
  };
  run_tiles(team, tiles, make,
            [](CompactSatTile<Reader>& worker, const Tile& tile) HWY_ATTR { worker.filter(tile); });
}

}  // namespace

void filter_compact_sat(const CompactSatPlan& plan, const Pass& pass, Team& team) {
#if FBL_AVX512
  if (PermutedReadOut::suits(plan)) return filter_compact_tiles<PermutedReadOut>(plan, pass, team);
#endif
  filter_compact_tiles<CompactReadOut>(plan, pass, team);
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(filter_compact_sat);

void CompactSatPlan::run(const Pass& pass, Team& team, Buffer& /*shared*/) const {
  HWY_DYNAMIC_DISPATCH(filter_compact_sat)(*this, pass, team);
}

}  // namespace fbl
#endif
