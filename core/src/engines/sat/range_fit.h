#pragma once

#include <vector>

#include "approximation/truncation.h"

namespace fbl {

// Reconstruction weights for any range kernel, when pixels spread over the slices by a cubic
// B-spline. U is the non-negative least-squares fit of the kernel, and W that of kernel x
// difference. All is in units of the slice spacing, so one fit serves every sigma and bit depth.
class RangeFit {
 public:
  RangeFit(TruncatedKernel kernel, int terms);

  [[nodiscard]] bool fits(const TruncatedKernel& kernel, int terms) const {
    return kernel == kernel_ && terms == terms_;
  }
  [[nodiscard]] int window() const { return window_; }

  // The weights of slice k of the window, for a pixel `phase` (0 to 1) past the middle slice.
  [[nodiscard]] double u(double phase, int k) const { return sample(u_, phase, k); }
  [[nodiscard]] double w(double phase, int k) const { return sample(w_, phase, k); }

  // What a pixel adds to a slice `distance` slices away.
  static double profile(double distance);

 private:
  static constexpr int kPhases = 16;

  void fit_phase(int phase);
  [[nodiscard]] double sample(const std::vector<double>& table, double phase, int k) const;

  TruncatedKernel kernel_;
  int terms_;
  int window_;
  std::vector<double> u_;
  std::vector<double> w_;
};

// N cosines on [-T, T] span 2N - 1 functions, so slices this far apart lose none of their detail.
constexpr double slice_spacing(double radius, int terms) { return 2 * radius / (2 * terms - 1); }

// How far slice k of a window lies from a pixel that is `phase` past the window's middle slice.
constexpr double slice_distance(int window, double phase, int k) {
  const int middle = window / 2 - 1;
  return k - middle - phase;
}

}  // namespace fbl
