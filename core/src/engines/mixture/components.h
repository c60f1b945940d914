#pragma once

#include <cstddef>

#include "base/memory.h"

namespace fbl {

// The index of each number of a mixture component, which is a Gaussian fitted to some of a cell's
// pixels. Levels and positions are in the units of kUnitsPerSigma.
//
// With C for the guides' covariance in sigmas, the component convolved with the range kernel has
// the precision matrix (I + C)^-1. Without kCovariant, C is taken to be diagonal.
template <int kGuideCount, int kTargetCount, bool kHasCovariance>
struct ComponentLayout {
  static constexpr int kGuides = kGuideCount;
  static constexpr int kTargets = kTargetCount;
  static constexpr int kChannels = kGuides + kTargets;
  static constexpr bool kCovariant = kHasCovariance;
  static constexpr int kPairs = kCovariant ? kGuides * (kGuides + 1) / 2 : kGuides;
  // Without covariances the first of several guides is the luma, which stays as it is.
  static constexpr int kFirstFiltered = kGuides > 1 && !kCovariant ? 1 : 0;
  // A component's spatial variance shows at a target's edges, but hardly in a filtered guide.
  static constexpr bool kHasSpatialVariance = kTargets > 0;

  // The index of the entry for two guides in a symmetric matrix.
  static constexpr int pair(int c, int d) { return c == d ? c : kGuides + c + d - 1; }

  static constexpr int kLeastPrecision = 0;  // A lower bound, for any direction.
  static constexpr int kX = 1;
  static constexpr int kY = 2;
  static constexpr int kExponent = 3;  // Of its weight for a pixel at its centre.
  static constexpr int kMean = 4;      // The guides', and then the targets'.
  static constexpr int kPrecision = kMean + kChannels;
  // Each target's covariance with each guide.
  static constexpr int kGuideSlope = kPrecision + kPairs;
  static constexpr int kSpatialSlope =
      // Its covariance with x and y, times the spatial precision.
      kGuideSlope + kTargets * kGuides;
  static constexpr int kSpatialPrecision = kSpatialSlope + 2 * kTargets;
  static constexpr int kSize = kSpatialPrecision + (kHasSpatialVariance ? 1 : 0);

  // A component's summary is its first numbers, which tell whether it matters to a block.
  static constexpr int kSummary = kMean + kChannels;
};

// A ring buffer of the components of the last few rows of cells. Each component is stored as a
// record for weighing, and its summary again as a structure of arrays for selecting.
class ComponentRows {
 public:
  // The picture has `rows` rows of cells, of which the last `kept` are held.
  ComponentRows(int columns, int rows, int kept, int most_components, int component_size,
                int summary_size, Arena& arena)
      : columns_(columns),
        rows_(rows),
        kept_(kept),
        row_size_(columns * most_components),
        // An odd number of cache lines keeps the arrays from evicting each other.
        pitch_(((std::ptrdiff_t{kept} * row_size_ / kLine + 2) | 1) * kLine),
        starts_(arena.take<int>((columns + 1) * kept)),
        tolerances_(arena.take<float>(columns * kept)),
        records_(arena.take<float>(pitch_ * component_size)),
        summaries_(arena.take<float>(pitch_ * summary_size)) {}

  [[nodiscard]] int columns() const { return columns_; }
  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] float* records() const { return records_; }
  [[nodiscard]] float* summaries(int number) const { return summaries_ + number * pitch_; }

  // The index of a row's first component.
  [[nodiscard]] int row_start(int j) const { return j % kept_ * row_size_; }
  // The index of each cell's first component, and then the end of the row's.
  [[nodiscard]] int* starts(int j) const { return starts_ + j % kept_ * (columns_ + 1); }

  // For each cell of a row, the factor by which its texture relaxes the split tolerances.
  [[nodiscard]] float* tolerances(int j) const { return tolerances_ + j % kept_ * columns_; }

 private:
  static constexpr std::ptrdiff_t kLine = kCacheLine / sizeof(float);

  int columns_;
  int rows_;
  int kept_;
  int row_size_;
  std::ptrdiff_t pitch_;
  int* starts_;
  float* tolerances_;
  float* records_;
  float* summaries_;
};

}  // namespace fbl
