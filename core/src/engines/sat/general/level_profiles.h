#pragma once

#include <cstdint>
#include <vector>

#include "engines/sat/range_tables.h"

namespace fbl {

// V for each level of an 8-bit picture, in whichever form sums its cells faster. It is empty if
// neither beats adding the pixels' profiles one by one.
struct LevelProfiles {
  LevelProfiles() = default;
  LevelProfiles(const PassSpec& spec, const RangeTables& range, int cell_width);

  [[nodiscard]] bool empty() const { return dense.empty() && windows.empty(); }

  // For few slices: all of them, as integers so small that kMaxPatch pixels' sum fits 16 bits.
  static constexpr int kDenseSlices = 32;
  static constexpr int kMaxPatch = 48;
  static constexpr int kDenseUnit = 65535 / kMaxPatch;
  AlignedVector<std::uint16_t> dense;

  // For large cells, which are counted into histograms: a level's own slices, and where they start.
  AlignedVector<float> windows;
  std::vector<int> starts;
};

}  // namespace fbl
