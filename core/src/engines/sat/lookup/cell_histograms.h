#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engines/sat/lookup/cell_size.h"
#include "image/image.h"

namespace fbl {

// How many pixels of each level lie in each cell of a picture. Empty bins are left out.
class CellHistograms {
 public:
  // Deeper samples are counted by their top bits.
  static constexpr int kLevelBits = 11;

  struct Bin {
    std::uint16_t level;  // At full scale. See kFullScale.
    std::uint16_t count;
  };

  // Empty if they would take more than `budget` bytes.
  static std::optional<CellHistograms> make(const BoundedImage& picture, CellSize cell,
                                            std::size_t budget);

  [[nodiscard]] CellSize cell() const { return cell_; }
  [[nodiscard]] std::size_t bytes() const {
    return starts_.size() * sizeof(starts_[0]) + bins_.size() * sizeof(Bin);
  }

  [[nodiscard]] std::span<const Bin> at(int column, int row) const {
    const std::size_t index = std::size_t{1} * row * columns_ + column;
    return {bins_.data() + starts_[index], bins_.data() + starts_[index + 1]};
  }

 private:
  CellSize cell_{};
  int columns_ = 0;
  std::vector<std::uint32_t> starts_;  // Of each cell's bins, and then their end.
  std::vector<Bin> bins_;
};

// The paper's pre-computation (its case 1): what can be summed of a picture before the sigmas are
// known. A cell has far fewer levels than pixels, so splatting its histogram saves most of that
// step.
class PreparedCells {
 public:
  // Keeps the histograms for as many cell sizes as fit in `budget` bytes, from the largest.
  PreparedCells(const BoundedImage& picture, std::size_t budget);

  // Null if there are none for that size.
  [[nodiscard]] const CellHistograms* find(CellSize cell) const;

 private:
  std::vector<CellHistograms> histograms_;
};

}  // namespace fbl
