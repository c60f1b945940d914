#pragma once

#include <array>
#include <optional>

#include "engines/pass/pass_spec.h"

namespace fbl {

struct CellSize {
  int width;
  int height;

  [[nodiscard]] int pixels() const { return width * height; }
  bool operator==(const CellSize&) const = default;
};

// By area. See LookupPlan::kBlockWidth.
inline constexpr std::array<CellSize, 17> kLookupCellSizes{{{2, 2},
                                                            {4, 2},
                                                            {2, 4},
                                                            {4, 4},
                                                            {4, 6},
                                                            {8, 4},
                                                            {4, 8},
                                                            {8, 6},
                                                            {8, 8},
                                                            {12, 8},
                                                            {12, 12},
                                                            {16, 16},
                                                            {24, 24},
                                                            {32, 32},
                                                            {48, 48},
                                                            {64, 64},
                                                            {128, 128}}};

// The largest cell that the look-up path can have, and that is accurate enough for the pass. Empty
// if even the smallest is too coarse.
std::optional<CellSize> lookup_cell_size(const PassSpec& spec);

}  // namespace fbl
