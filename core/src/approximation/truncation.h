#pragma once

#include "approximation/kernel.h"

namespace fbl {

// The paper's T = K^-1(epsilon) (section IV-A), in sigmas: the kernel stays under epsilon beyond
// it.
double truncation_radius(const Kernel& kernel, double epsilon);

// The paper's K^T: the kernel up to `radius` sigmas, and zero beyond.
struct TruncatedKernel {
  Kernel kernel;
  double radius = 0;

  [[nodiscard]] double operator()(double u) const;
  [[nodiscard]] double operator()(double u, double v) const;
  bool operator==(const TruncatedKernel&) const = default;
};

inline TruncatedKernel truncate(const Kernel& kernel, double epsilon) {
  return {kernel, truncation_radius(kernel, epsilon)};
}

}  // namespace fbl
