#include "engines/sat/lookup/nested_boxes.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace fbl {

std::optional<NestedBoxes> NestedBoxes::make(std::span<const double> kernel) {
  // Both as shares of the peak. A Gaussian is cut at a hundredth anyway.
  constexpr double kFaintestTail = 0.012;
  constexpr double kNegligibleStep = 1e-4;
  while (kernel.back() < kFaintestTail * kernel.front()) kernel = kernel.first(kernel.size() - 1);
  NestedBoxes boxes;
  for (int i = 0; i < std::ssize(kernel); ++i) {
    const double step = (kernel[i] - (i + 1 < std::ssize(kernel) ? kernel[i + 1] : 0)) / kernel[0];
    if (step < -kNegligibleStep) return std::nullopt;
    if (step > kNegligibleStep) boxes.list.push_back({i + 1, static_cast<float>(step)});
  }
  if (boxes.list.empty() || boxes.radius() > kMaxRadius) return std::nullopt;
  return boxes;
}

double NestedBoxes::gain() const {
  double sum = 0;
  for (const Box& box : list) sum += 2.0 * box.radius * box.weight;
  return sum;
}

double NestedBoxes::fit(bool in_16_bits, double largest_input, double result_limit) {
  // The largest signed sums, with room for rounding.
  constexpr double kLargestSum16 = 32700;
  constexpr double kLargestSum32 = 2.1e9;
  constexpr double kLargestFactor = 0.999;  // A 16-bit multiplication takes none of 1 or more.

  bias = in_16_bits ? static_cast<int>(std::bit_floor(16384U / radius())) : 0;
  const double room = bias + (in_16_bits ? kLargestSum16 : kLargestSum32) / (2 * radius());
  input_scale = static_cast<float>(in_16_bits ? std::min(room / largest_input, kLargestFactor)
                                              : room / largest_input);
  const double largest_value = largest_input * input_scale;

  const double heaviest = std::ranges::max(list, {}, &Box::weight).weight;
  const double factor =
      std::min(result_limit / (largest_value * gain()), kLargestFactor / heaviest);
  for (Box& box : list) {
    const double weight = box.weight * factor;
    box.weight =
        static_cast<float>(in_16_bits ? std::floor(weight * 2 * bias) / (2 * bias) : weight);
  }
  return largest_value * gain();
}

}  // namespace fbl
