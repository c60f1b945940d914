#include "approximation/cosine_approximation.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace fbl {
namespace {

constexpr int kFrequencies = 2 * kMaxRangeTerms;
constexpr int kQuadraturePoints = 512;

// The mean square of a term over the interval: the square of its orthonormal coefficient.
double energy(const CosineApproximation::Term& term) {
  return term.coefficient * term.coefficient * (term.frequency == 0 ? 1.0 : 0.5);
}

}  // namespace

CosineApproximation::CosineApproximation(const TruncatedKernel& kernel, int terms, double tolerance)
    : radius_(kernel.radius) {
  std::array<Term, kFrequencies> series{};
  double total_energy = 0;
  for (int i = 0; i < kQuadraturePoints; ++i) {
    const double position = (i + 0.5) / kQuadraturePoints;
    const double value = kernel(position * radius_);
    total_energy += value * value / kQuadraturePoints;
    // cos((k + 1) x) = 2 cos(x) cos(k x) - cos((k - 1) x)
    const double first = std::cos(std::numbers::pi * position);
    double previous = first;
    double current = 1;
    for (int k = 0; k < kFrequencies; ++k) {
      series[k].frequency = k;
      series[k].coefficient += (k == 0 ? 1 : 2) * value * current / kQuadraturePoints;
      previous = std::exchange(current, 2 * first * current - previous);
    }
  }

  // The constant always stays: without it the sum would have a mean of zero.
  std::stable_sort(series.begin() + 1, series.end(),
                   [](const Term& a, const Term& b) { return energy(a) > energy(b); });
  double error = total_energy;
  for (int i = 0; i < terms; ++i) {
    terms_.push_back(series[i]);
    error -= energy(series[i]);
    if (tolerance > 0 && error <= tolerance * tolerance * total_energy) break;
  }
}

double CosineApproximation::operator()(double u) const {
  if (std::abs(u) > radius_) return 0;
  double sum = 0;
  for (const Term& term : terms_) {
    sum += term.coefficient * std::cos(std::numbers::pi * term.frequency * u / radius_);
  }
  return sum;
}

}  // namespace fbl
