#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "engines/pass/pass_spec.h"
#include "engines/pass/plan.h"

namespace fbl {

// The `direct` engine in byte lanes.
//
// It serves integer samples with a Gaussian range kernel, unless the sums would overflow 16 bits.
// It is chosen up to a spatial sigma of 2 or 3. It also serves one target of bytes with a guide of
// bytes, up to a sigma of 4.
//
// A sample's top 8 bits are its level. Deeper samples are averaged to kFineBits more.
//
// A weight is looked up in a table of 16 to 64 entries, held in registers, by the difference of two
// coarsely rounded levels. Two kinds of dither keep that accurate when many neighbours share a
// level: the pairs are dealt among copies of the picture that are rounded at different thresholds,
// and each pair's table makes up for the rounding of those before it.
struct ByteDirectPlan final : Plan {
  // Null for a pass that it does not serve.
  static std::unique_ptr<Plan> make(const PassSpec& spec);

  static constexpr int kShortTable = 16;
  static constexpr int kLongTable = 32;
  static constexpr int kTargetTable = 64;  // Its last entry is zero.
  static constexpr int kMaxCopies = 4;
  static constexpr int kFineBits = 4;
  static constexpr int kMaxRadius = 8;
  static constexpr int kMaxTargetRadius = 14;

  // A tile's rows are copied with a margin that keeps their pixels aligned. Each becomes a row in
  // several planes, which lie side by side: far apart, they lead the hardware to prefetch another
  // thread's memory.
  static constexpr int kTileWidth = 384;
  static constexpr int kMargin = 64;
  static constexpr int kPlaneWidth = kTileWidth + 2 * kMargin;
  static constexpr int kPitch = (3 + kMaxCopies) * kPlaneWidth;

  struct Pair {
    alignas(kShortTable) std::array<std::uint8_t, kTargetTable> weights;  // Both kernels together.
    std::ptrdiff_t ahead;
    std::ptrdiff_t behind;
  };

  // Copy k holds (level * multiplier + threshold(k)) / 256.
  [[nodiscard]] int threshold(int copy) const { return (2 * copy + 1) * 128 / copies; }
  int copies = kMaxCopies;
  int multiplier = 0;

  std::array<std::vector<Pair>, kMaxCopies> pairs;  // By the copy that they read.
  int entries = kShortTable;
  int spare_bits = 0;  // Of a sample, below its level.
  int centre_weight = 0;
  int radius = 0;

  [[nodiscard]] double estimated_cost() const override;
  [[nodiscard]] Footprint footprint() const override;
  [[nodiscard]] std::string description() const override;
  void execute(const Pass& pass, ThreadPool& thread_pool, FrameMemory& memory) const override;
};

}  // namespace fbl
