#pragma once

#include <optional>
#include <string>

#include "base/memory.h"
#include "engines/pass/pass_spec.h"
#include "engines/sat/range_fit.h"

namespace fbl {

// Tables hold slices in groups of this many: one AVX2 vector.
inline constexpr int kSliceGroup = 8;

// The range axis. A pixel of level b adds the profile V[b] to the slices near it. A pixel of level
// a reads a window H of slices and becomes a + (W[a].H) / (U[a].H).
//
// A level's position is round(level / spacing * phases). Its high bits give the first slice of its
// window, and its low bits, the phase, give the row of each table. One more row, all zeros, is for
// samples that are not finite.
struct RangeTables {
  double spacing = 0;  // In sample units.
  int slices = 0;      // A multiple of kSliceGroup, with room for the windows at both ends.
  int window = 0;      // A multiple of kSliceGroup.
  int profile = 0;     // The middle slices of its window that a pixel adds to; likewise.
  int phase_bits = 0;
  float gain = 1;  // Under 1 where a wider kernel stands in for one too narrow to resolve.

  AlignedVector<float> v{};
  AlignedVector<float> u{};
  AlignedVector<float> w{};  // In units of the spacing.

  // Both again, as U[0..3], W[4..7], U[4..7], W[0..3] for each group. In this order an 8-lane
  // vector gathers parts of the divisor in its low half and of the dividend in its high.
  AlignedVector<float> uw{};

  [[nodiscard]] int phases() const { return 1 << phase_bits; }
  [[nodiscard]] int profile_offset() const { return (window - profile) / 2; }
};

// Why the tables below cannot be made, if so. For integers a wider kernel stands in for one that is
// too narrow for the slices, but floats have no scale to judge that error by.
std::optional<std::string> why_no_slices(const PassSpec& spec);

// For the `sat` engine: as few slices as the range terms need. `fit` is kept between calls.
RangeTables sparse_range_tables(PassSpec spec, std::optional<RangeFit>& fit);

// For the `sat-full` engine: a slice per level at 8 bits, and the N-term cosine kernel as U.
// A window has kDensePadding more slices at each end, so that it can be read in aligned vectors.
inline constexpr int kDensePadding = kCacheLine / sizeof(float);
RangeTables dense_range_tables(PassSpec spec);

}  // namespace fbl
