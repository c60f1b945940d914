#pragma once

#include <cstdint>

#include "base/memory.h"
#include "engines/sat/lookup/range_axis.h"

namespace fbl {

// Entries are worked out and interpolated in 16-bit lanes, with this many fractional bits.
inline constexpr int kEntryFractionBits = 7;

// What the entries of a node's table mean, and the constants that give them by mean shift.
struct TableFormat {
  // An entry is the filter's result, as a signed 8-bit level. With two bytes, it keeps its
  // fraction.
  static TableFormat of_results(const RangeAxis& range, int bytes);

  // An entry is one byte, and says by how many units the filter changes the pixel. A unit under one
  // level makes that finer than a table of results.
  static TableFormat of_changes(const RangeAxis& range, double unit);

  int bytes = 1;
  bool holds_changes = false;
  double unit = 1;  // In 8-bit levels.

  // From the difference of two slices' logarithms to an entry.
  double gain = 0;

  // For each slice, twice over so that the widest vector fits a whole number of times.
  AlignedVector<std::int16_t> offsets{};
  AlignedVector<std::int16_t> sharpening{};  // In units of 2^-15.
};

// The logarithms of the density are to base 2, with this many fractional bits.
inline constexpr int kLogFractionBits = 11;

}  // namespace fbl
