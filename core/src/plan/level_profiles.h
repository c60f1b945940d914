#pragma once

#include <vector>

#include "plan/range_tables.h"

namespace fbl {

// V again, with a row for each level of an 8-bit picture. Empty where it would not pay.
struct LevelProfiles {
  LevelProfiles() = default;
  LevelProfiles(const PassSpec& spec, const RangeTables& range, int cell_width);

  static constexpr int kMaxDenseGroups = 3;

  // For large cells, which are counted into a histogram first: a group for each level, and the
  // slice that it begins at. For others there are no starts, and rows hold all the slices.
  AlignedVector<float> rows;
  std::vector<int> starts;
};

}  // namespace fbl
