// Takes each tile through the four steps of LookupPlan, a row of cells at a time, so that only a
// few rows of the grid are alive and they stay in the cache.

#include <algorithm>
#include <array>
#include <cstring>
#include <optional>
#include <span>

#include "base/tiles.h"
#include "engines/sat/lookup/plan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engines/sat/lookup/kernel.cpp"
#include <hwy/foreach_target.h>

#include "engines/sat/lookup/box_blur-inl.h"
#include "engines/sat/lookup/reconstruct-inl.h"
#include "engines/sat/lookup/splat-inl.h"
#include "engines/sat/lookup/tabulate-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR

void filter_by_lookup(const LookupPlan& /*plan*/, const Pass& /*pass*/, ThreadPool& /*thread_pool*/,
                      Buffer& /*shared*/) {
  HWY_ABORT("the look-up path needs vectors");
}

#else

namespace {

// The channels of a pass that are filtered together.
struct Batch {
  const LookupPlan& plan;
  const Image& guide;
  std::span<const BoundedImage> channels;  // What each output is made from.
  std::span<const Output> outputs;

  [[nodiscard]] int columns() const { return divide_up(guide.width, plan.cell.width); }
  [[nodiscard]] int rows() const { return divide_up(guide.height, plan.cell.height); }

  // Those that need a set of slices beside the weights'.
  [[nodiscard]] std::span<const BoundedImage> targets() const {
    return plan.range.formula == NodeFormula::kRatio ? channels : std::span<const BoundedImage>();
  }
  [[nodiscard]] int sets() const { return 1 + static_cast<int>(targets().size()); }

  // Of a row of so many cells and their margins, in one set.
  [[nodiscard]] std::ptrdiff_t set_size(int columns) const {
    return std::ptrdiff_t{columns + 2 * plan.boxes_x.radius()} * plan.range.slices;
  }

  // Whether results go from bytes to bytes, with nothing left to do after rounding.
  [[nodiscard]] bool in_bytes() const {
    return guide.type == SampleType::kU8 && std::ranges::all_of(outputs, [](const Output& output) {
             return output.source.type == SampleType::kU8 && output.amount == 1;
           });
  }

  [[nodiscard]] const TableFormat& format() const {
    return in_bytes() ? plan.tables_for_bytes : plan.fine_tables;
  }
};

// Splats columns [first, end) of a row, and writes zeros for those that lie outside the frame.
template <typename Cell>
void splat_with_margins(const Batch& batch, const Splatter<Cell>& splatter, int row, int first,
                        int end, Cell* cells, std::ptrdiff_t set_size) {
  const std::ptrdiff_t slices = batch.plan.range.slices;
  const int first_inside = std::clamp(0, first, end);
  const int end_inside = std::clamp(batch.columns(), first, end);
  for (int set = 0; set < batch.sets(); ++set) {
    Cell* start = cells + set * set_size;
    std::fill_n(start, (first_inside - first) * slices, 0);
    std::fill_n(start + (end_inside - first) * slices, (end - end_inside) * slices, 0);
  }
  splatter.splat(row, first_inside, end_inside, cells + (first_inside - first) * slices, set_size);
}

// The cells of the whole frame, as rows of sets with margins.
template <typename Cell>
const Cell* splat_frame(const Batch& batch, ThreadPool& thread_pool, Buffer& memory) {
  const LookupPlan& plan = batch.plan;
  const std::ptrdiff_t set_size = batch.set_size(batch.columns());
  const std::ptrdiff_t row_size = batch.sets() * set_size;
  auto* cells = reinterpret_cast<Cell*>(memory.reserve(batch.rows() * row_size * sizeof(Cell)));
  const int margin = plan.boxes_x.radius();
  const Tiles tiles(batch.columns() + 2 * margin, batch.rows(),
                    LookupPlan::kMaxSplatWidth / plan.cell.width,
                    divide_up(ThreadPool::kStripHeight, plan.cell.height));
  const auto make = [&](Arena& arena) HWY_ATTR {
    return Splatter<Cell>(plan, batch.guide, batch.targets(), arena);
  };
  run_tiles(
      thread_pool, tiles, make, [&](const Splatter<Cell>& splatter, const Rect& tile) HWY_ATTR {
        for (int row = tile.top; row < tile.bottom; ++row) {
          splat_with_margins(batch, splatter, row, tile.left - margin, tile.right - margin,
                             cells + row * row_size + tile.left * plan.range.slices, set_size);
        }
      });
  return cells;
}

bool is_black_or_white(const Image& bytes, int white) {
  const std::uint8_t* first = bytes.row<std::uint8_t>(0);
  if (*first != 0 && *first != white) return false;
  if (std::memcmp(first, first + 1, bytes.width - 1) != 0) return false;
  for (int y = 1; y < bytes.height; ++y) {
    if (std::memcmp(bytes.row<std::uint8_t>(y), first, bytes.width) != 0) return false;
  }
  return true;
}

// Streams down one tile: it splats, blurs, tabulates and reconstructs a row of cells at a time.
template <typename Cell>
class TileFilter {
 public:
  // For tiles up to `columns` cells wide. Without `frame_cells`, each tile splats its own.
  TileFilter(const Batch& batch, const Cell* frame_cells, int columns, Arena& arena)
      : batch_(batch),
        plan_(batch.plan),
        format_(batch.format()),
        in_bytes_(batch.in_bytes()),
        frame_cells_(frame_cells),
        set_size_(batch.set_size(frame_cells != nullptr ? batch.columns() : columns)),
        splatter_(plan_, batch.guide, batch.targets(), arena),
        cells_(arena.take<Cell>(frame_cells != nullptr ? 0 : batch.sets() * set_size_)) {
    const int slices = round_up((columns + 1) * plan_.range.slices, kNodePadding);
    for (int set = 0; set < batch.sets(); ++set)
      blurs_[set].emplace(plan_, set > 0 && plan_.signed_targets, columns, arena);
    for (std::size_t i = 0; i < batch.outputs.size(); ++i)
      tables_[i].emplace(plan_, format_, columns, arena);
    holds_last_tile_ = arena.take<bool>(1);
    weights_ = arena.take<Sum>(slices);
    second_row_ = arena.take<Sum>(slices + kShortLanes);
    entries_ = arena.take<std::int16_t>(slices);
    const int width = in_bytes_ ? 0 : columns * plan_.cell.width;
    for (std::uint16_t*& row : results_) row = arena.take<std::uint16_t>(width);
    changes_ = arena.take<float>(width + kShortLanes);
  }

  // `tile` is in cells.
  void filter(const Tile& tile) const {
    const bool continues = tile.continues && *holds_last_tile_;
    *holds_last_tile_ = !(plan_.skips_constant_tiles && copy_if_constant(tile));
    if (!*holds_last_tile_) return;
    const int radius = plan_.boxes_y.radius();
    const int first_row = continues ? tile.top + radius : tile.top - radius;
    for (int row = first_row; row < tile.bottom + radius; ++row) {
      const Cell* cells = cells_of(tile, row);
      for (int set = 0; set < batch_.sets(); ++set)
        blurs_[set]->append(row, cells == nullptr ? nullptr : cells + set * set_size_,
                            tile.width());
      const int node_row = row + 1 - radius;
      if (node_row >= tile.top) tabulate(node_row, tile.width());
      if (node_row > tile.top) reconstruct(tile, node_row - 1);
    }
  }

 private:
  using Sum = TableSum<Cell>;

  // Copies a tile if each of its masks is black or white all over its windows.
  [[nodiscard]] bool copy_if_constant(const Tile& tile) const {
    const Rect frame{0, 0, batch_.guide.width, batch_.guide.height};
    const Rect area = Rect{tile.left * plan_.cell.width, tile.top * plan_.cell.height,
                           tile.right * plan_.cell.width, tile.bottom * plan_.cell.height}
                          .clipped_to(frame);
    const Rect windows = area.grown(plan_.footprint().radius).clipped_to(frame);
    const auto constant = [&](const BoundedImage& mask) {
      return is_black_or_white(mask.cropped(windows), mask.max_value);
    };
    const auto replaces = [](const Output& output) { return output.amount == 1; };
    if (!std::ranges::all_of(batch_.outputs, replaces) ||
        !std::ranges::all_of(batch_.channels, constant))
      return false;
    for (const Output& output : batch_.outputs) {
      for (int y = area.top; y < area.bottom; ++y) {
        std::copy_n(output.source.row<std::uint8_t>(y) + area.left, area.width(),
                    output.image.row<std::uint8_t>(y) + area.left);
      }
    }
    return true;
  }

  // From the tile's left margin on. Null outside the frame.
  [[nodiscard]] const Cell* cells_of(const Tile& tile, int row) const {
    if (row < 0 || row >= batch_.rows()) return nullptr;
    if (frame_cells_ != nullptr)
      return frame_cells_ + row * batch_.sets() * set_size_ + tile.left * plan_.range.slices;
    const int margin = plan_.boxes_x.radius();
    splat_with_margins(batch_, splatter_, row, tile.left - margin, tile.right + margin, cells_,
                       set_size_);
    return cells_;
  }

  void tabulate(int node_row, int columns) const {
    const int count = (columns + 1) * plan_.range.slices;
    blurs_[0]->read(node_row, columns, weights_);
    for (std::size_t i = 0; i < batch_.outputs.size(); ++i) {
      if (plan_.range.formula == NodeFormula::kMeanShift) {
        auto* logs = reinterpret_cast<std::int16_t*>(second_row_) + kShortLanes;
        tabulate_mean_shift(format_, weights_, count, logs, entries_);
      } else {
        const BoundedImage& target = batch_.channels[i];
        blurs_[1 + i]->read(node_row, columns, second_row_);
        tabulate_ratio(plan_, weights_, second_row_, count, target.max_value, entries_);
      }
      tables_[i]->store(node_row, entries_, columns + 1);
    }
  }

  void reconstruct(const Tile& tile, int row) const {
    const Image& guide = batch_.guide;
    const int left = tile.left * plan_.cell.width;
    const int width = std::min(tile.right * plan_.cell.width, guide.width) - left;
    const int bottom = std::min((row + 1) * plan_.cell.height, guide.height);
    for (int y = row * plan_.cell.height; y < bottom; y += LookupPlan::kBlockHeight) {
      const RowPair rows{left, width, {y, std::min(y + 1, bottom - 1)}};
      for (std::size_t i = 0; i < batch_.outputs.size(); ++i) reconstruct_channel(i, rows);
    }
  }

  void reconstruct_channel(std::size_t i, const RowPair& rows) const {
    const Output& output = batch_.outputs[i];
    const NodeTables& tables = *tables_[i];
    with_constant<0, 1, 2>(tables.pages() <= 2 ? tables.pages() : 0, [&](auto pages) HWY_ATTR {
      if (!in_bytes_) return reconstruct_fine<pages>(plan_, tables, batch_.guide, rows, results_);
      if (format_.bytes == 1)
        return reconstruct_bytes<pages, false>(plan_, tables, batch_.guide, output, rows);
      reconstruct_bytes<pages, true>(plan_, tables, batch_.guide, output, rows);
    });
    for (int y = rows.y[0]; !in_bytes_ && y <= rows.y[1]; ++y) {
      write_fine_results(plan_, batch_.channels[i], output, rows.x, y, rows.width,
                         results_[y - rows.y[0]], changes_);
    }
  }

  const Batch& batch_;
  const LookupPlan& plan_;
  const TableFormat& format_;
  bool in_bytes_;
  const Cell* frame_cells_;
  std::ptrdiff_t set_size_;
  Splatter<Cell> splatter_;
  Cell* cells_;
  std::array<std::optional<BoxBlur<Cell>>, 1 + LookupPlan::kTargetsAtOnce> blurs_;
  std::array<std::optional<NodeTables>, LookupPlan::kTargetsAtOnce> tables_;
  bool* holds_last_tile_;  // False if that was skipped. It lies with the tables, to outlast a tile.
  Sum* weights_;
  Sum* second_row_;  // The weights' logarithms, or the weighted target.
  std::int16_t* entries_;
  std::array<std::uint16_t*, 2> results_{};
  float* changes_;
};

template <typename Cell>
void filter_batch(const Batch& batch, ThreadPool& thread_pool, Buffer& shared) {
  const Cell* cells =
      batch.plan.splats_whole_frame() ? splat_frame<Cell>(batch, thread_pool, shared) : nullptr;
  const Tiles tiles = batch.plan.tiles(batch.columns(), batch.rows(), thread_pool.size());
  const auto make = [&](Arena& arena) HWY_ATTR {
    return TileFilter<Cell>(batch, cells, tiles.tile_width(), arena);
  };
  run_tiles(thread_pool, tiles, make,
            [](const TileFilter<Cell>& worker, const Tile& tile) HWY_ATTR { worker.filter(tile); });
}

}  // namespace

void filter_by_lookup(const LookupPlan& plan, const Pass& pass, ThreadPool& thread_pool,
                      Buffer& shared) {
  const int filtered = pass.outputs.size();
  std::array<BoundedImage, kMaxTargets> channels;
  std::transform(pass.channels.end() - filtered, pass.channels.end(), channels.begin(),
                 [](const Channel& channel) { return channel.image; });
  for (int first = 0; first < filtered; first += LookupPlan::kTargetsAtOnce) {
    const std::size_t count = std::min(filtered - first, LookupPlan::kTargetsAtOnce);
    const Batch batch{plan, pass.guide(), {&channels[first], count}, {&pass.outputs[first], count}};
    if (plan.in_16_bits) {
      filter_batch<std::uint16_t>(batch, thread_pool, shared);
    } else {
      filter_batch<float>(batch, thread_pool, shared);
    }
  }
}

#endif

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(filter_by_lookup);

void LookupPlan::execute(const Pass& pass, ThreadPool& thread_pool, FrameMemory& memory) const {
  HWY_DYNAMIC_DISPATCH(filter_by_lookup)(*this, pass, thread_pool, memory.cells);
}

}  // namespace fbl
#endif
