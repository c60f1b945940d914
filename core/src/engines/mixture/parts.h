#pragma once

#include <cstddef>

#include "base/geometry.h"
#include "base/memory.h"

namespace fbl {

// A part is some of a cell's pixels, as a Gaussian. These are its fields. Levels and positions are
// in the units of kUnitsPerSigma.
template <int kGuides, int kTargets>
struct PartFields {
  static constexpr int kX = 0;
  static constexpr int kY = 1;
  // Of the pixels' weight, times the square root of the product of what is kept.
  static constexpr int kExponent = 2;
  // The guides' means, and then the targets'.
  static constexpr int kMean = 3;
  // For each guide, 1 / (1 + variance) in sigmas: how much of a difference from the mean counts.
  static constexpr int kKeep = kMean + kGuides + kTargets;
  static constexpr int kCount = kKeep + kGuides;
};

// The parts of an area of cells, with an array for each field. Those of a row follow each other.
class PartRows {
 public:
  PartRows(int max_columns, int max_rows, int depth, int fields, Arena& arena)
      : columns_(max_columns),
        depth_(depth),
        // An odd number of cache lines keeps a part's fields from evicting each other.
        pitch_((((columns_ * max_rows << depth) / kLine + 2) | 1) * kLine),
        starts_(arena.take<int>((columns_ + 1) * max_rows)),
        values_(arena.take<float>(pitch_ * fields)) {}

  Rect area;

  [[nodiscard]] float* field(int index) const { return values_ + index * pitch_; }

  // The index at which a row's parts begin, and a cell's. Column area.right gives where they end.
  [[nodiscard]] int row_start(int j) const {
    return static_cast<int>((j - area.top) * columns_ << depth_);
  }
  [[nodiscard]] int& start(int i, int j) const {
    return starts_[(j - area.top) * (columns_ + 1) + (i - area.left)];
  }

 private:
  static constexpr std::ptrdiff_t kLine = kCacheLine / sizeof(float);

  std::ptrdiff_t columns_;
  int depth_;
  std::ptrdiff_t pitch_;
  int* starts_;
  float* values_;
};

}  // namespace fbl
