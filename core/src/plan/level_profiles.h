#pragma once

#include <cstdint>

#include "plan/range_tables.h"

namespace fbl {

// V again, for an 8-bit picture: a row for each level, with all slices, padded to whole blocks.
// Both tables are empty where rows would be too long for this to pay.
struct LevelProfiles {
  LevelProfiles() = default;
  LevelProfiles(const PassSpec& spec, const RangeTables& range);

  static constexpr int kBlockSize = 32;  // Bytes.
  static constexpr int kMaxBlocks = 3;

  // In 16 bits, if that is precise enough. So many pixels can be summed without overflow.
  static constexpr int kMaxPixels = 18;
  static constexpr float kCompactUnit = 3640;
  AlignedVector<std::uint16_t> compact;

  AlignedVector<float> precise;

  [[nodiscard]] bool empty() const { return compact.empty() && precise.empty(); }
};

}  // namespace fbl
