#pragma once

#include "approximation/kernel.h"

namespace fbl {

// Where the spatial kernel is cut unless the user says: a Gaussian at the paper's epsilon, which is
// three sigmas, and other kernels, whose tails hold more, further out.
inline constexpr double kGaussianEpsilon = 0.01;
inline constexpr double kLongTailEpsilon = 0.002;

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
