#include "engines/sat/lattice.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "approximation/cosine_approximation.h"
#include "approximation/haar_approximation.h"

namespace fbl {
namespace {

constexpr int kMaxBins = 32;

// One axis of the window before its kernel is known.
struct Axis {
  double sigma;
  int cell;
  int bins;
  double scale = 1;  // Of the kernel on the lattice, relative to the true one.

  [[nodiscard]] bool odd() const { return cell == 1; }
  [[nodiscard]] double centre(int bin) const { return odd() ? bin : (bin + 0.5) * cell; }

  // What summing over a cell and interpolating between nodes add to a kernel's variance.
  [[nodiscard]] double blur() const { return odd() ? 0 : cell * cell / 4.0; }
};

// Gaussian cells in sigmas. The lattice's error grows with the range sigma and with the square of
// this, while its cost falls with both; past a few pixels it costs little either way.
double gaussian_cell(const PassSpec& spec, double sigma) {
  if (spec.filters() == Role::kTarget) return sigma < 6 ? 0.5 : 0.35;
  if (spec.targets() > 0) return std::clamp(3.1 / std::sqrt(sigma), 0.75, 1.5);
  const double levels = spec.sigma_range() * 255 / spec.span();
  // The fewer pixels a window holds, the more each one's misplacement within its cell counts.
  const bool narrow = spec.integer() && levels <= (sigma < 6 ? 24 : 32);
  if (levels >= 80) return std::clamp(2 / std::sqrt(sigma), 0.4, 0.73);
  if (!narrow) return std::clamp(2 / std::sqrt(sigma), 0.5, 0.8);
  // The narrowest range kernels have the most slices, and at 8 bits the least to lose.
  const double spare = spec.type == SampleType::kU8 ? std::clamp(7.5 / levels, 1.0, 1.75) : 1;
  return spare * std::clamp(3.1 / std::sqrt(sigma), 0.5, 1.0);
}

// The window of a Gaussian is square, so that its boxes are separable. Cutting it this lightly
// changes no more than its corners do.
bool square_gaussian(const PassSpec& spec) {
  return spec.spatial_kernel.shape() == KernelShape::kGaussian && spec.truncation <= 0.01;
}

// The widest cell in sigmas that the Haar terms, or else the kernel's own detail, call for.
double widest_cell(const PassSpec& spec, const TruncatedKernel& kernel, double sigma) {
  constexpr unsigned kFewestBins = 4;
  if (spec.spatial_terms > 0) {
    // A symmetric set of (2n - 1)^2 terms resolves n bins on each side.
    const auto bins = static_cast<unsigned>(std::ceil((std::sqrt(spec.spatial_terms) + 1) / 2));
    return kernel.radius / std::bit_ceil(std::max(bins, kFewestBins));
  }
  if (square_gaussian(spec)) return gaussian_cell(spec, sigma);
  const double sharpness = spec.filters() == Role::kTarget ? 1 : 0.7;
  return kernel.radius / std::max<double>(sharpness * terms_to_resolve(kernel, 9), kFewestBins);
}

Axis make_axis(const PassSpec& spec, const TruncatedKernel& kernel, double pixel_sigma) {
  const double sigma = kernel.kernel.continuous_sigma(pixel_sigma);
  const double widest = std::max(1.0, widest_cell(spec, kernel, sigma) * sigma);
  const int cell = *(std::upper_bound(kCellSizes.begin(), kCellSizes.end(), widest) - 1);
  // A last cell that the kernel barely enters is not worth its boxes.
  const double cells = kernel.radius * sigma / cell;
  const double bins = cell == 1 ? std::floor(cells) + 1 : std::ceil(cells - 0.3);
  const int fewest = cell > 1 && square_gaussian(spec) ? 3 : 1;
  return {sigma, cell, std::clamp(static_cast<int>(bins), fewest, kMaxBins)};
}

// The mean of the scaled kernel over samples x samples points of each cell.
Quadrant sample(const TruncatedKernel& kernel, const Axis& x, const Axis& y, int samples) {
  const auto position = [samples](const Axis& axis, int bin, int n) {
    const double within = axis.odd() ? 0 : ((n + 0.5) / samples - 0.5) * axis.cell;
    return (axis.centre(bin) + within) / (axis.sigma * axis.scale);
  };
  Quadrant result(HalfAxis::uniform(x.bins, x.odd()), HalfAxis::uniform(y.bins, y.odd()));
  for (int j = 0; j < y.bins; ++j) {
    for (int i = 0; i < x.bins; ++i) {
      for (int n = 0; n < samples * samples; ++n) {
        result.at(i, j) +=
            kernel(position(x, i, n % samples), position(y, j, n / samples)) / (samples * samples);
      }
    }
  }
  return result;
}

struct Variance {
  double x = 0;
  double y = 0;
};

Variance variance(const Quadrant& kernel, const Axis& x, const Axis& y) {
  const double mass = kernel.mass();
  Variance sum;
  for (int j = 0; j < y.bins; ++j) {
    for (int i = 0; i < x.bins; ++i) {
      const double share = kernel.value(i, j) * kernel.area(i, j) / mass;
      sum.x += share * x.centre(i) * x.centre(i);
      sum.y += share * y.centre(j) * y.centre(j);
    }
  }
  return sum;
}

// The variance of the continuous kernel along one axis, in sigmas squared.
double unit_variance(const TruncatedKernel& kernel) {
  constexpr int kBins = 24;
  const Axis fine{.sigma = 2 * kBins / kernel.radius, .cell = 2, .bins = kBins};
  return variance(sample(kernel, fine, fine, 1), fine, fine).x / (fine.sigma * fine.sigma);
}

// Narrows the kernel until, with the lattice's own blur, it has the variance of the true one.
Quadrant fit(const TruncatedKernel& kernel, bool pure_gaussian, Axis x, Axis y) {
  // On its square window an uncut Gaussian is separable, and smooth enough for one sample a cell.
  const TruncatedKernel sampled{kernel.kernel, pure_gaussian ? Kernel::kMaxReach : kernel.radius};
  const int samples = pure_gaussian ? 1 : 3;
  if (x.odd() && y.odd()) return sample(sampled, x, y, 1);

  const double target = pure_gaussian ? 1 : unit_variance(kernel);
  const auto rescale = [target](Axis& axis, double actual) {
    if (axis.odd() || actual <= 0) return;
    const double wanted = std::max(0.0, target * axis.sigma * axis.sigma - axis.blur());
    axis.scale = std::clamp(axis.scale * std::sqrt(wanted / actual), 0.7, 1.1);
  };
  for (int round = 0; round < 3; ++round) {
    const Variance actual = variance(sample(sampled, x, y, samples), x, y);
    rescale(x, actual.x);
    rescale(y, actual.y);
  }
  return sample(sampled, x, y, samples);
}

// The product of the best terms along each axis, with at least `terms` in all.
HaarApproximation separable_haar(Quadrant kernel, int terms) {
  const auto along = [&](const HalfAxis& axis, int step_x, int step_y) {
    Quadrant line(axis, HalfAxis::uniform(1, true));
    for (int i = 0; i < axis.bins(); ++i) line.at(i, 0) = kernel.value(i * step_x, i * step_y);
    return approximate_by_haar(line, static_cast<int>(std::ceil(std::sqrt(terms))));
  };
  const HaarApproximation x = along(kernel.x, 1, 0);
  const HaarApproximation y = along(kernel.y, 0, 1);
  for (int j = 0; j < kernel.y.bins(); ++j) {
    for (int i = 0; i < kernel.x.bins(); ++i)
      kernel.at(i, j) = x.kernel.value(i, 0) * y.kernel.value(j, 0);
  }
  return {std::move(kernel), x.terms * y.terms};
}

}  // namespace

Lattice make_lattice(const PassSpec& spec) {
  const bool gaussian = square_gaussian(spec);
  const TruncatedKernel kernel =
      truncate(spec.spatial_kernel, spec.epsilon(gaussian ? 0.01 : 0.002));
  const Axis x = make_axis(spec, kernel, spec.sigma_x);
  const Axis y = make_axis(spec, kernel, spec.sigma_y);

  const Quadrant sampled = fit(kernel, gaussian, x, y);
  const bool automatic = spec.spatial_terms == 0;
  const int terms = automatic ? 4 * kMaxBins * kMaxBins : spec.spatial_terms;
  HaarApproximation haar = gaussian ? separable_haar(sampled, terms)
                                    : approximate_by_haar(sampled, terms, automatic ? 0.06 : 0);
  return {x.cell, y.cell, std::move(haar.kernel), haar.terms};
}

}  // namespace fbl
