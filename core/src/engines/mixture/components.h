#pragma once

#include <cstddef>

#include "base/memory.h"

namespace fbl {

// A component is some of a cell's pixels, as a Gaussian. This says where each of its numbers lies.
// Levels and positions are in the units of kUnitsPerSigma.
//
// With C for the guides' covariance in sigmas, what a component keeps of a difference from its mean
// is the inverse of I + C. Without kCovariant, C is taken to be diagonal.
template <int kGuideCount, int kTargetCount, bool kHasCovariance>
struct ComponentLayout {
  static constexpr int kGuides = kGuideCount;
  static constexpr int kTargets = kTargetCount;
  static constexpr int kChannels = kGuides + kTargets;
  static constexpr bool kCovariant = kHasCovariance;
  static constexpr int kPairs = kCovariant ? kGuides * (kGuides + 1) / 2 : kGuides;
  // Without covariances the first of several guides is the luma, which stays as it is.
  static constexpr int kFirstFiltered = kGuides > 1 && !kCovariant ? 1 : 0;
  // A target's steps show how widely a component lies, which a guide's own changes hardly do.
  static constexpr bool kHasSpatialVariance = kTargets > 0;

  // Where a symmetric matrix has the entry of two guides.
  static constexpr int pair(int c, int d) { return c == d ? c : kGuides + c + d - 1; }

  static constexpr int kLeastPrecision = 0;  // Along any direction.
  static constexpr int kX = 1;
  static constexpr int kY = 2;
  static constexpr int kExponent = 3;  // Of its weight for a pixel at its centre.
  static constexpr int kMean = 4;      // The guides', and then the targets'.
  static constexpr int kPrecision = kMean + kChannels;
  static constexpr int kGuideSlope =
      kPrecision + kPairs;  // Each target's covariance with each guide.
  static constexpr int kSpatialSlope =
      kGuideSlope + kTargets * kGuides;  // And with x and y, times the next.
  static constexpr int kSpatialPrecision = kSpatialSlope + 2 * kTargets;
  static constexpr int kSize = kSpatialPrecision + (kHasSpatialVariance ? 1 : 0);

  // The first numbers are enough to tell whether a component matters to a block.
  static constexpr int kSummary = kMean + kChannels;
};

// The components of the last few rows of cells. Those of a row follow each other. They are kept
// whole, and their summaries again with an array for each number.
class ComponentRows {
 public:
  // Of a picture's `rows`, so many are `kept`.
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

  // The index at which a row's components begin,
  [[nodiscard]] int row_start(int j) const { return j % kept_ * row_size_; }
  // and each of its cells', and then where they end.
  [[nodiscard]] int* starts(int j) const { return starts_ + j % kept_ * (columns_ + 1); }

  // For each cell of a row: how many times as coarse its components may be, for its grain.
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
