#pragma once

#include <optional>
#include <span>
#include <vector>

namespace fbl {

// Centred boxes whose weighted sum is the spatial kernel along one axis of the grid, and the
// scaling that keeps their sums within an integer type.
struct NestedBoxes {
  static constexpr int kMaxRadius = 12;  // In cells.

  struct Box {
    int radius;
    float weight;
  };

  // The kernel has these values from its centre outwards. Empty if it is too wide, or if it rises
  // anywhere, because 16-bit sums have no room for negative weights.
  static std::optional<NestedBoxes> make(std::span<const double> kernel);

  std::vector<Box> list;  // From the smallest.

  // Each value is multiplied by this before it is summed, so that the widest box just fits.
  float input_scale = 1;

  // In 16 bits, this is then taken from it, so that a box is a signed number. Only those have a
  // multiplication that rounds, and truncating would wipe out the faint slices of a lone pixel. Its
  // products with the weights are whole numbers.
  int bias = 0;

  [[nodiscard]] int radius() const { return list.back().radius; }

  // What the boxes make of a constant of 1.
  [[nodiscard]] double gain() const;

  // Sets the scale, the bias and the weights for values up to `largest_input`, and for results up
  // to `result_limit`. Returns the largest result that there can then be.
  double fit(bool in_16_bits, double largest_input, double result_limit);
};

}  // namespace fbl
