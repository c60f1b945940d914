// The `sat` engine in 16-bit lanes: the steps of wide/kernel.cpp. See CompactSatPlan.

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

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
        read_out_(plan, columns, arena),
        set_size_(round_up((columns + 1 + CompactRow::kLongestRun / plan.cell) * plan.node_size,
                           kShortLanes)),
        nodes_{arena.take<std::int16_t>(set_size_ * (1 + plan.targets)),
               arena.take<std::int16_t>(set_size_ * (1 + plan.targets))},
        changes_(arena.take<float>(CompactRow::kCapacity)) {
    for (int set = 0; set <= plan.targets; ++set)
      lattices_[set].emplace(plan, pass.guide(), set > 0 ? &pass.channels[set].image : nullptr,
                             plan.prepared, columns + 1, arena);
  }

  // `tile` is in cells.
  void filter(const Tile& tile) {
    const int cell = plan_.cell;
    const int left = tile.left * cell;
    const int width = std::min(tile.right * cell, pass_.guide().width) - left;
    read_out_.start(width);
    for (auto& lattice : lattices_) {
      if (lattice) lattice->start(tile.left, tile.width() + 1, tile.continues);
    }
    for (int j = tile.top - (tile.continues ? 0 : 2 * plan_.reach); j < tile.bottom; ++j) {
      const std::int16_t* above = nodes_[j & 1];
      std::int16_t* below = nodes_[(j + 1) & 1];
      for (auto* nodes = reinterpret_cast<std::uint16_t*>(below); auto& lattice : lattices_) {
        if (lattice) lattice->advance(j + plan_.reach, std::exchange(nodes, nodes + set_size_));
      }
      if (j < tile.top) continue;
      for (int y = j * cell; y < std::min((j + 1) * cell, pass_.guide().height); ++y) {
        prefetch_row(pass_.guide(), left, y + 2, width);
        const int down = (2 * (y - j * cell) + 1) * CompactRow::kApart / (2 * cell);
        filter_row({pass_.guide(), left, y, width, above, below, down, 0});
      }
    }
  }

 private:
  void filter_row(CompactRow row) {
    for (const Output& output : pass_.outputs) {
      prefetch_row<Access::kWrite>(output.image, row.x, row.y + 2, row.width);
      if (plan_.targets > 0) row.to_target += set_size_;
      read_out_.find_changes(row, changes_);
      if (plan_.targets > 0) {
        store_row(
            changes_, round_up(row.width, kLanes),
            [means = changes_, samples = output.source.row<std::uint8_t>(row.y) + row.x](int x)
                HWY_ATTR { return hn::Load(kFloat, means + x) - load_floats(samples + x); });
      }
      write_row(output, row.x, row.y, row.width, changes_);
    }
  }

  const CompactSatPlan& plan_;
  const Pass& pass_;
  std::array<std::optional<CompactLattice>, 1 + kMaxTargets> lattices_;
  Reader read_out_;
  std::ptrdiff_t set_size_;             // Of a row of nodes, for the weight or for a target.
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

void CompactSatPlan::execute(const Pass& pass, Team& team, Buffer& /*shared*/) const {
  HWY_DYNAMIC_DISPATCH(filter_compact_sat)(*this, pass, team);
}

}  // namespace fbl
#endif
