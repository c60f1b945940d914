#pragma once

#include <bit>
#include <cstdint>
#include <optional>

#include "base/memory.h"
#include "engines/pass/pass_spec.h"

namespace fbl {

// One byte shuffle reads a table of this many entries, so slices come in groups of this size.
inline constexpr int kGroupSize = 16;

// The look-up path shifts the samples of every depth up to 16 bits. This is their range.
inline constexpr double kFullScale = 65536;
inline constexpr double kLevel = kFullScale / 256;  // One step of 8-bit samples.

constexpr int full_scale_shift(int white) {
  return std::countl_zero(static_cast<std::uint16_t>(white));
}

// How a node's slices give the filter's result for a pixel of level z.
enum class NodeFormula {
  // z + sigma^2 d/dz log density(z), where the density is the sum of the weights. It holds for a
  // Gaussian range kernel only (Comaniciu and Meer, 2002), and needs one set of slices.
  kMeanShift,
  // The sum of weight * target, over the sum of the weights. It needs a set for each target too.
  kRatio,
};

// The slices of the look-up path. Entry k of a node's table is for the level k * spacing().
struct RangeAxis {
  // Empty if the range kernel is too narrow for the slices that there can be.
  static std::optional<RangeAxis> make(const PassSpec& spec);

  NodeFormula formula = NodeFormula::kMeanShift;
  int slices = 0;
  double sigma = 0;      // At full scale.
  int sample_shift = 0;  // Takes the guide's samples to full scale.
  int profile_bits = 0;  // The top bits of a sample, by which its profile is found.

  // The high word of sample * position_scale has a table's entry in its high byte, and the fraction
  // of the way to the next entry in its low byte.
  std::uint16_t position_scale = 0;

  [[nodiscard]] double spacing() const { return 256 * kFullScale / position_scale; }
  [[nodiscard]] int groups() const { return slices / kGroupSize; }
  [[nodiscard]] int profile_count() const { return 1 << profile_bits; }

  // How far a sample can be from the middle of those that share its profile.
  [[nodiscard]] double rounding_error() const {
    return (kFullScale / profile_count() - (1 << sample_shift)) / 2;
  }

  // By how much a result moves if a slice is wrong by its own size.
  [[nodiscard]] double sensitivity() const {
    return formula == NodeFormula::kMeanShift ? sigma * sigma / spacing() : kFullScale;
  }

  // What a pixel adds to each slice: the range kernel around its level, with the given peak. There
  // is a row for each level, and then a row of zeros for pixels outside the frame. Further tables
  // follow if `copies` is over 1. Each is rounded at its own threshold, so that their mean has less
  // error than any one.
  template <typename T>
  [[nodiscard]] AlignedVector<T> profiles(const PassSpec& spec, double peak, int copies = 1) const;
  [[nodiscard]] int profile_table_size() const { return (profile_count() + 1) * slices; }
};

}  // namespace fbl
