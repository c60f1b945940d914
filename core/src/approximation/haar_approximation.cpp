#include "approximation/haar_approximation.h"

#include <algorithm>
#include <cmath>

namespace fbl {
namespace {

// `inner` on the bins [begin, middle) and `outer` on [middle, end), with a norm of 1.
struct HaarFunction {
  int begin;
  int middle;
  int end;
  double inner;
  double outer;

  [[nodiscard]] double operator()(int bin) const { return bin < middle ? inner : outer; }
  [[nodiscard]] int mirror_images() const { return middle == end ? 1 : 2; }
};

// The scaling function, then the wavelets from coarse to fine.
std::vector<HaarFunction> haar_basis(const HalfAxis& axis) {
  const int bins = axis.bins();
  std::vector<HaarFunction> basis{{0, bins, bins, 1 / std::sqrt(axis.span(bins)), 0}};
  const auto add_wavelet = [&](int begin, int end) {
    if (end - begin < 2) return;
    const int middle = (begin + end + 1) / 2;
    const double inner = axis.span(middle) - axis.span(begin);
    const double outer = axis.span(end) - axis.span(middle);
    const double norm = std::sqrt(inner * outer * (inner + outer));
    basis.push_back({begin, middle, end, outer / norm, -inner / norm});
  };
  add_wavelet(0, bins);
  for (std::size_t parent = 1; parent < basis.size(); ++parent) {
    const HaarFunction split = basis[parent];
    add_wavelet(split.begin, split.middle);
    add_wavelet(split.middle, split.end);
  }
  return basis;
}

struct Term {
  const HaarFunction* x;
  const HaarFunction* y;
  double coefficient;

  [[nodiscard]] int mirror_images() const { return x->mirror_images() * y->mirror_images(); }

  // The square of the orthonormal coefficient of each mirror image.
  [[nodiscard]] double rank() const { return coefficient * coefficient / mirror_images(); }

  template <typename Visit>
  void for_each_bin(const Visit& visit) const {
    for (int j = y->begin; j < y->end; ++j) {
      for (int i = x->begin; i < x->end; ++i) visit(i, j, (*x)(i) * (*y)(j));
    }
  }
};

}  // namespace

HaarApproximation approximate_by_haar(const Quadrant& kernel, int terms, double tolerance) {
  const std::vector<HaarFunction> x_basis = haar_basis(kernel.x);
  const std::vector<HaarFunction> y_basis = haar_basis(kernel.y);
  std::vector<Term> series;
  double energy = 0;
  for (const HaarFunction& y : y_basis) {
    for (const HaarFunction& x : x_basis) {
      Term term{&x, &y, 0};
      term.for_each_bin([&](int i, int j, double basis) {
        term.coefficient += basis * kernel.value(i, j) * kernel.area(i, j);
      });
      energy += term.coefficient * term.coefficient;
      series.push_back(term);
    }
  }
  // The constant always comes first: without it the sum would have a mean of zero.
  std::stable_sort(series.begin() + 1, series.end(),
                   [](const Term& a, const Term& b) { return a.rank() > b.rank(); });

  HaarApproximation result{Quadrant(kernel.x, kernel.y), 0};
  double error = energy;
  double last_rank = -1;
  for (const Term& term : series) {
    const bool tied = std::abs(term.rank() - last_rank) <= 1e-9 * last_rank;
    const bool enough =
        result.terms >= terms || (tolerance > 0 && error <= tolerance * tolerance * energy);
    if ((enough && !tied) || term.rank() < 1e-24 * energy) break;
    term.for_each_bin(
        [&](int i, int j, double basis) { result.kernel.at(i, j) += term.coefficient * basis; });
    result.terms += term.mirror_images();
    error -= term.coefficient * term.coefficient;
    last_rank = term.rank();
  }
  for (double& value : result.kernel.values) value = std::max(value, 0.0);
  return result;
}

}  // namespace fbl
