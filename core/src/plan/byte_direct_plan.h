#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "plan/pass_spec.h"

namespace fbl {

// The plan of the `direct` engine in byte lanes, for 8-bit samples and a Gaussian range kernel.
//
// A weight is looked up in a 16-entry table, held in a register, by the difference of two coarsely
// rounded levels. Two kinds of dither keep that accurate when many neighbours share a level: the
// pairs are dealt among copies of the picture that are rounded at different thresholds, and each
// pair's table makes up for the rounding of those before it.
struct ByteDirectPlan {
  static constexpr int kEntries = 16;
  static constexpr int kCopies = 4;
  static constexpr int kMaxReach = 8;

  struct Pair {
    alignas(kEntries) std::array<std::uint8_t, kEntries> weights;  // Both kernels together.
    int dx;
    int dy;
  };

  // Nothing if the sums would overflow 16 bits or the weights would be too coarse.
  static std::optional<ByteDirectPlan> make(const PassSpec& spec);

  // Copy k holds (level * multiplier + threshold(k)) / 256.
  static constexpr int threshold(int copy) { return (2 * copy + 1) * 128 / kCopies; }
  int multiplier = 0;

  std::array<std::vector<Pair>, kCopies> pairs;  // By the copy that they read.
  int centre_weight = 0;
  int reach = 0;

  [[nodiscard]] double cost() const;
};

}  // namespace fbl
