#include "approximation/boxes.h"

#include <cmath>

namespace fbl {
namespace {

// Differences under this are rounding errors of the Haar transform.
constexpr double kNegligible = 1e-9;

}  // namespace

std::vector<Box> to_boxes(const Quadrant& kernel) {
  std::vector<Box> boxes;
  for (int j = 0; j < kernel.y.bins(); ++j) {
    for (int i = 0; i < kernel.x.bins(); ++i) {
      const double weight = kernel.value(i, j) - kernel.value(i + 1, j) - kernel.value(i, j + 1) +
                            kernel.value(i + 1, j + 1);
      if (std::abs(weight) > kNegligible) {
        boxes.push_back({kernel.x.edges[i], kernel.y.edges[j], weight});
      }
    }
  }
  return boxes;
}

std::optional<SeparableKernel> separate(const Quadrant& kernel) {
  const double centre = kernel.value(0, 0);
  if (centre <= kNegligible) return std::nullopt;
  SeparableKernel factors;
  for (int i = 0; i < kernel.x.bins(); ++i) factors.x.push_back(kernel.value(i, 0));
  for (int j = 0; j < kernel.y.bins(); ++j) factors.y.push_back(kernel.value(0, j) / centre);
  for (int j = 0; j < kernel.y.bins(); ++j) {
    for (int i = 0; i < kernel.x.bins(); ++i) {
      const double product = factors.x[i] * factors.y[j];
      if (std::abs(product - kernel.value(i, j)) > kNegligible) return std::nullopt;
    }
  }
  return factors;
}

}  // namespace fbl
