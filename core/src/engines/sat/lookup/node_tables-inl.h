// The tables of the look-up path's nodes, laid out for byte shuffles.
#if defined(FBL_ENGINES_SAT_LOOKUP_NODE_TABLES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_LOOKUP_NODE_TABLES_INL_H
#undef FBL_ENGINES_SAT_LOOKUP_NODE_TABLES_INL_H
#else
#define FBL_ENGINES_SAT_LOOKUP_NODE_TABLES_INL_H
#endif

#include <algorithm>
#include <array>

#include "engines/sat/lookup/blocks-inl.h"
#include "engines/sat/lookup/plan.h"

#if HWY_TARGET != HWY_SCALAR
HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// The tables of the two rows of nodes around a row of cells, for one filtered channel.
//
// A byte shuffle reads 16 entries for each 128 bits of a vector, and each 128 bits hold a block of
// pixels. So a row is stored as pages that have 16 entries for each block: those of the node at the
// left of the block's cell. There is a page for each group of slices. If a block spans two cells,
// each has its own pages. Fine tables have all that twice, for their high and their low bytes.
class NodeTables {
 public:
  // For tiles up to `columns` cells wide.
  NodeTables(const LookupPlan& plan, const TableFormat& format, int columns, Arena& arena)
      : groups_(plan.range.groups()),
        cells_per_block_(std::max(1, LookupPlan::kBlockWidth / plan.cell.width)),
        blocks_per_cell_(std::max(1, plan.cell.width / LookupPlan::kBlockWidth)),
        fine_(format.bytes == 2),
        page_size_(round_up((columns + 2) * plan.cell.width + kPixels, kPixels) /
                   LookupPlan::kBlockWidth * kGroupSize),
        right_of_first_cell_(cells_per_block_ == 1 ? std::ptrdiff_t{blocks_per_cell_} * kGroupSize
                                                   : groups_ * page_size_),
        right_of_last_cell_(kGroupSize - groups_ * page_size_),
        row_size_(format.bytes * low_bytes()),
        rows_(arena.take<std::int8_t>(2 * row_size_)) {}

  [[nodiscard]] int pages() const { return groups_ * cells_per_block_; }
  [[nodiscard]] std::ptrdiff_t page_size() const { return page_size_; }
  [[nodiscard]] const std::int8_t* row(int row) const { return rows_ + row % 2 * row_size_; }

  // Where an entry's low byte lies from its high byte.
  [[nodiscard]] std::ptrdiff_t low_bytes() const { return pages() * page_size_; }

  // Where the entries of the node at the right of a cell lie from those of the node at its left.
  [[nodiscard]] std::ptrdiff_t to_right(int page) const {
    return page == 0 || page < groups_ ? right_of_first_cell_ : right_of_last_cell_;
  }

  // What to add to an entry's number, for the pixel that is `x` into its block.
  [[nodiscard]] int first_entry(int x) const {
    return x * cells_per_block_ / LookupPlan::kBlockWidth * groups_ * kGroupSize;
  }

  // Takes the entries of so many nodes, with kEntryFractionBits.
  void store(int row, const std::int16_t* entries, int nodes) const {
    std::int8_t* tables = rows_ + row % 2 * row_size_;
    if (pages() == 1 && blocks_per_cell_ == 1 && !fine_)
      return store_in_place(entries, nodes, tables);
    for (int page = 0; page < pages(); ++page) {
      const int cell = page / groups_;
      const Run run{entries + (cell * groups_ + page % groups_) * kGroupSize,
                    divide_up(nodes - cell, cells_per_block_), tables + page * page_size_};
      if (fine_) {
        store_page<true>(run);
      } else {
        store_page<false>(run);
      }
    }
  }

 private:
  static constexpr std::int16_t kToUnits = 1 << (15 - kEntryFractionBits);

  struct Run {
    const std::int16_t* entries;
    int nodes;
    std::int8_t* page;
  };

  // With the default sigmas, the one page is in the order of the entries.
  static void store_in_place(const std::int16_t* entries, int nodes, std::int8_t* page) {
    const auto units = [=](int i) HWY_ATTR {
      return hn::MulFixedPoint15(hn::Load(kWide, entries + i), hn::Set(kWide, kToUnits));
    };
    for (int i = 0; i < nodes * kGroupSize; i += kPixels) {
      const Signed packed = pack_blocks(units(i), units(i + kShortLanes));
      hn::Store(deal_blocks<8, kBlocksPerVector>(packed), kSigned, page + i);
    }
  }

  template <bool kFine>
  HWY_NOINLINE void store_page(Run run) const {
    const hn::CappedTag<std::int16_t, kGroupSize> words;
    const hn::Rebind<std::int8_t, decltype(words)> bytes;
    const std::ptrdiff_t node_step = std::ptrdiff_t{pages()} * kGroupSize;
    const std::ptrdiff_t cell_size = std::ptrdiff_t{blocks_per_cell_} * kGroupSize;
    const std::ptrdiff_t to_low = low_bytes();
    const auto to_units = hn::Set(words, kToUnits);
    for (int node = 0; node < run.nodes; ++node, run.entries += node_step, run.page += cell_size) {
      for (std::size_t k = 0; k < kGroupSize; k += hn::MaxLanes(words)) {
        const auto entries = hn::Load(words, run.entries + k);
        const auto units = hn::MulFixedPoint15(entries, to_units);
        const auto high = hn::DemoteTo(bytes, units);
        // The low byte makes up for the rounding of the high.
        const auto rest =
            entries - hn::ShiftLeft<kEntryFractionBits>(hn::Min(units, hn::Set(words, 127)));
        const auto low = hn::DemoteTo(bytes, rest);
        std::ptrdiff_t block = 0;
        do {
          hn::StoreU(high, bytes, run.page + block + k);
          if constexpr (kFine) hn::StoreU(low, bytes, run.page + to_low + block + k);
          block += kGroupSize;
        } while (block < cell_size);
      }
    }
  }

  int groups_;
  int cells_per_block_;
  int blocks_per_cell_;
  bool fine_;
  std::ptrdiff_t page_size_;
  std::ptrdiff_t right_of_first_cell_;  // Of a block. See to_right().
  std::ptrdiff_t right_of_last_cell_;
  std::ptrdiff_t row_size_;
  std::int8_t* rows_;  // The even row of nodes and the odd.
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
