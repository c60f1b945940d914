#include "approximation/cosine_approximation.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace fbl {
namespace {

constexpr int kQuadraturePoints = 512;

// The mean square of a term over the interval: the square of its orthonormal coefficient.
double energy(const CosineApproximation::Term& term) {
  return term.coefficient * term.coefficient * (term.frequency == 0 ? 1.0 : 0.5);
}

// cos(k x) for k = 0, 1, ..., by cos((k + 1) x) = 2 cos(x) cos(k x) - cos((k - 1) x).
class Cosines {
 public:
  explicit Cosines(double x) : first_(std::cos(x)), previous_(first_) {}

  double next() {
    previous_ = std::exchange(current_, 2 * first_ * current_ - previous_);
    return previous_;
  }

 private:
  double first_;
  double previous_;
  double current_ = 1;
};

}  // namespace

CosineApproximation::CosineApproximation(const TruncatedKernel& kernel, int terms, double tolerance)
    : radius_(kernel.radius) {
  std::array<Term, kFrequencies> series{};
  double total_energy = 0;
  for (int i = 0; i < kQuadraturePoints; ++i) {
    const double position = (i + 0.5) / kQuadraturePoints;
    const double value = kernel(position * radius_);
    total_energy += value * value / kQuadraturePoints;
    Cosines cosines(std::numbers::pi * position);
    for (int k = 0; k < kFrequencies; ++k) {
      series[k].frequency = k;
      series[k].coefficient += (k == 0 ? 1 : 2) * value * cosines.next() / kQuadraturePoints;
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
  std::ranges::sort(terms_, {}, &Term::frequency);
}

double CosineApproximation::operator()(double u) const {
  if (std::abs(u) > radius_) return 0;
  Cosines cosines(std::numbers::pi * u / radius_);
  double sum = 0;
  int frequency = 0;
  for (const Term& term : terms_) {
    for (; frequency < term.frequency; ++frequency) cosines.next();
    sum += term.coefficient * cosines.next();
    ++frequency;
  }
  return sum;
}

int terms_to_resolve(const TruncatedKernel& kernel, int most) {
  constexpr double kOvershoot = 1.25;  // So that a step at the radius is inside the series.
  constexpr double kResolved = 0.01;
  const CosineApproximation series({kernel.kernel, kOvershoot * kernel.radius}, most, kResolved);
  return static_cast<int>(series.terms().size());
}

}  // namespace fbl
