#include "engines/sat/lookup/cell_histograms.h"

#include <algorithm>
#include <array>
#include <utility>

#include "engines/sat/lookup/range_axis.h"

namespace fbl {
namespace {

// Calls add(bin) for each bin of each cell, and end_cell() after each cell.
template <typename T, typename Add, typename EndCell>
void count_levels(const BoundedImage& picture, CellSize cell, const Add& add,
                  const EndCell& end_cell) {
  constexpr int kDroppedBits = 16 - CellHistograms::kLevelBits;
  const int shift = full_scale_shift(picture.max_value);
  std::array<std::uint16_t, 1 << CellHistograms::kLevelBits> counts{};
  std::array<std::uint16_t, counts.size() + 1> levels{};
  for (int top = 0; top < picture.height; top += cell.height) {
    for (int left = 0; left < picture.width; left += cell.width) {
      int found = 0;
      for (int y = top; y < std::min(top + cell.height, picture.height); ++y) {
        const T* row = picture.row<T>(y);
        for (int x = left; x < std::min(left + cell.width, picture.width); ++x) {
          const int level = row[x] << shift >> kDroppedBits;
          levels[found] = static_cast<std::uint16_t>(level);
          found += counts[level]++ == 0 ? 1 : 0;
        }
      }
      for (const int level : std::span(levels).first(found))
        add({static_cast<std::uint16_t>(level << kDroppedBits), std::exchange(counts[level], 0)});
      end_cell();
    }
  }
}

}  // namespace

std::optional<CellHistograms> CellHistograms::make(const BoundedImage& picture, CellSize cell,
                                                   std::size_t budget) {
  const auto count = [&](const auto& add, const auto& end_cell) {
    if (picture.type == SampleType::kU8)
      return count_levels<std::uint8_t>(picture, cell, add, end_cell);
    count_levels<std::uint16_t>(picture, cell, add, end_cell);
  };
  std::size_t bins = 0;
  std::size_t starts = 1;
  count([&](Bin /*bin*/) { ++bins; }, [&] { ++starts; });
  if (bins * sizeof(Bin) + starts * sizeof(std::uint32_t) > budget) return std::nullopt;

  CellHistograms result;
  result.cell_ = cell;
  result.columns_ = divide_up(picture.width, cell.width);
  result.bins_.reserve(bins);
  result.starts_.reserve(starts);
  result.starts_.push_back(0);
  count([&](Bin bin) { result.bins_.push_back(bin); },
        [&] { result.starts_.push_back(static_cast<std::uint32_t>(result.bins_.size())); });
  return result;
}

PreparedCells::PreparedCells(const BoundedImage& picture, std::size_t budget) {
  // A smaller cell has nearly as many levels as pixels.
  constexpr int kLeastPixels = 144;
  if (picture.type == SampleType::kF32) return;
  for (auto cell = kLookupCellSizes.rbegin(); cell->pixels() >= kLeastPixels; ++cell) {
    std::optional<CellHistograms> histograms = CellHistograms::make(picture, *cell, budget);
    if (!histograms) break;
    budget -= histograms->bytes();
    histograms_.push_back(std::move(*histograms));
  }
}

const CellHistograms* PreparedCells::find(CellSize cell) const {
  const auto found = std::ranges::find(histograms_, cell, &CellHistograms::cell);
  return found == histograms_.end() ? nullptr : &*found;
}

}  // namespace fbl
