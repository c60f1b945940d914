#pragma once

#include <vector>

#include "approximation/truncation.h"

namespace fbl {

inline constexpr int kMaxRangeTerms = 32;

// The best N-term approximation of a truncated kernel by cosines on [-T, T] (section IV-C):
//   K(u) ~ sum over the chosen k of a_k cos(pi k u / T).
class CosineApproximation {
 public:
  struct Term {
    int frequency;       // k; the constant is frequency 0.
    double coefficient;  // a_k
  };

  // Keeps the `terms` largest orthonormal coefficients, but stops early once the error that is
  // left, relative to the kernel's norm, is within `tolerance`.
  CosineApproximation(const TruncatedKernel& kernel, int terms, double tolerance = 0);

  // The most terms that there can be: one for each frequency that is tried.
  static constexpr int kFrequencies = 128;

  // In order of frequency.
  [[nodiscard]] const std::vector<Term>& terms() const { return terms_; }
  [[nodiscard]] double radius() const { return radius_; }

  // The sum of the terms, which can be negative, or zero outside [-T, T].
  [[nodiscard]] double operator()(double u) const;

 private:
  double radius_;
  std::vector<Term> terms_;
};

// How much detail a kernel has: the terms, up to `most`, that bring its series within 1% of it over
// a little more than its radius. A step, such as a box's edge, takes them all.
int terms_to_resolve(const TruncatedKernel& kernel, int most);

}  // namespace fbl
