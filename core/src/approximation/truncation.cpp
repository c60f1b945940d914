#include "approximation/truncation.h"

#include <cmath>

namespace fbl {

double truncation_radius(const Kernel& kernel, double epsilon) {
  // Search inwards, since a caller's kernel may dip under epsilon and rise again.
  const double step = kernel.shape() == KernelShape::kCustom ? 1.0 / 64 : 1.0;
  double inside = Kernel::kMaxRadius;
  if (kernel(inside) >= epsilon) return inside;
  while (inside > 0 && kernel(inside) < epsilon) inside -= step;
  double outside = inside + step;
  for (int halving = 0; halving < 30; ++halving) {
    const double middle = (inside + outside) / 2;
    (kernel(middle) >= epsilon ? inside : outside) = middle;
  }
  return inside > 0 ? inside : outside;
}

double TruncatedKernel::operator()(double u) const { return std::abs(u) <= radius ? kernel(u) : 0; }

double TruncatedKernel::operator()(double u, double v) const {
  const bool inside = kernel.shape() == KernelShape::kBox || u * u + v * v <= radius * radius;
  return inside ? kernel(u, v) : 0;
}

}  // namespace fbl
