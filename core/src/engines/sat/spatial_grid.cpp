#include "engines/sat/spatial_grid.h"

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
  double scale = 1;  // Of the kernel on the grid, relative to the true one.

  [[nodiscard]] bool odd() const { return cell == 1; }
  [[nodiscard]] double centre(int bin) const { return odd() ? bin : (bin + 0.5) * cell; }

  // What summing over a cell and interpolating between nodes add to a kernel's variance.
  [[nodiscard]] double blur() const { return odd() ? 0 : cell * cell / 4.0; }
};

// A Gaussian's cell, in sigmas, is factor / sqrt(sigma) within limits. The grid's error grows
// with the square of that, while its cost falls; past a few pixels it costs little either way. Each
// rule is the coarsest that holds its kind of pass to the accuracy that the tests ask for.
struct CellRule {
  double factor;
  double least;
  double most;

  [[nodiscard]] double at(double sigma) const {
    return std::clamp(factor / std::sqrt(sigma), least, most);
  }
};

double gaussian_cell(const PassSpec& spec, double sigma) {
  // The error grows with the range sigma too. Chroma has the smallest steps, and masks the largest.
  constexpr CellRule kChromaCells{.factor = 3.1, .least = 0.75, .most = 1.5};
  constexpr CellRule kNarrowCells{.factor = 3.1, .least = 0.5, .most = 1};
  constexpr CellRule kUsualCells{.factor = 2, .least = 0.5, .most = 0.8};
  constexpr CellRule kWideCells{.factor = 2, .least = 0.4, .most = 0.73};
  constexpr double kWideLevels = 80;
  // The fewer pixels a window holds, the more each one's misplacement within its cell counts.
  struct BySize {
    double mask_cell;
    double narrow_levels;
  };
  constexpr double kSmallSigma = 6;
  constexpr BySize kSmall{.mask_cell = 0.5, .narrow_levels = 24};
  constexpr BySize kLarge{.mask_cell = 0.35, .narrow_levels = 32};
  // The narrowest range kernels have the most slices, and at 8 bits the least to lose.
  constexpr double kFineLevels = 7.5;
  constexpr double kMostSpare = 1.75;

  const BySize& size = sigma < kSmallSigma ? kSmall : kLarge;
  if (spec.filters() == Role::kTarget) return size.mask_cell;
  if (spec.filters() == Role::kChromaTarget) return kChromaCells.at(sigma);
  const double levels = spec.sigma_range() * 255 / spec.span();
  if (levels >= kWideLevels) return kWideCells.at(sigma);
  if (!spec.integer() || levels > size.narrow_levels) return kUsualCells.at(sigma);
  const double spare =
      spec.type == SampleType::kU8 ? std::clamp(kFineLevels / levels, 1.0, kMostSpare) : 1;
  return spare * kNarrowCells.at(sigma);
}

// The window of a Gaussian is square, so that its boxes are separable. Cutting it this lightly
// changes no more than its corners do.
bool square_gaussian(const PassSpec& spec) {
  return spec.spatial_kernel.shape() == KernelShape::kGaussian &&
         spec.truncation <= kGaussianEpsilon;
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
  constexpr int kMostTerms = 9;         // A step would take any number.
  constexpr double kBinsPerTerm = 0.7;  // Interpolation does the rest, but not for a mask.
  const double sharpness = spec.filters() == Role::kTarget ? 1 : kBinsPerTerm;
  return kernel.radius /
         std::max<double>(sharpness * terms_to_resolve(kernel, kMostTerms), kFewestBins);
}

TruncatedKernel truncated_spatial_kernel(const PassSpec& spec) {
  return truncate(spec.spatial_kernel,
                  spec.epsilon(square_gaussian(spec) ? kGaussianEpsilon : kLongTailEpsilon));
}

int cell_size(const PassSpec& spec, const TruncatedKernel& kernel, double pixel_sigma) {
  const double sigma = kernel.kernel.continuous_sigma(pixel_sigma);
  const double widest = std::max(1.0, widest_cell(spec, kernel, sigma) * sigma);
  return *(std::upper_bound(kCellSizes.begin(), kCellSizes.end(), widest) - 1);
}

Axis make_axis(const PassSpec& spec, const TruncatedKernel& kernel, double pixel_sigma, int cell) {
  const double sigma = kernel.kernel.continuous_sigma(pixel_sigma);
  // A last cell that the kernel barely enters is not worth its boxes.
  constexpr double kBarely = 0.3;
  constexpr int kFewestForGaussian = 3;  // To have both its variance and its shape.
  const double cells = kernel.radius * sigma / cell;
  const double bins = cell == 1 ? std::floor(cells) + 1 : std::ceil(cells - kBarely);
  const int fewest = cell > 1 && square_gaussian(spec) ? kFewestForGaussian : 1;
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

// Narrows the kernel until, with the grid's own blur, it has the variance of the true one.
Quadrant fit(const TruncatedKernel& kernel, bool pure_gaussian, Axis x, Axis y) {
  // On its square window an uncut Gaussian is separable, and smooth enough for one sample a cell.
  const TruncatedKernel sampled{kernel.kernel, pure_gaussian ? Kernel::kMaxRadius : kernel.radius};
  constexpr int kSamplesAcrossEdge = 3;
  const int samples = pure_gaussian ? 1 : kSamplesAcrossEdge;
  if (x.odd() && y.odd()) return sample(sampled, x, y, 1);

  // Scaled further, it would have the variance but not the shape. It settles in a few rounds.
  constexpr double kLeastScale = 0.7;
  constexpr double kMostScale = 1.1;
  constexpr int kRounds = 3;
  const double target = pure_gaussian ? 1 : unit_variance(kernel);
  const auto rescale = [&](Axis& axis, double actual) {
    if (axis.odd() || actual <= 0) return;
    const double wanted = std::max(0.0, target * axis.sigma * axis.sigma - axis.blur());
    axis.scale = std::clamp(axis.scale * std::sqrt(wanted / actual), kLeastScale, kMostScale);
  };
  for (int round = 0; round < kRounds; ++round) {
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

std::optional<double> cell_for_haar_terms(const PassSpec& spec) {
  if (spec.spatial_terms == 0 && square_gaussian(spec)) return std::nullopt;
  return widest_cell(spec, truncated_spatial_kernel(spec), spec.sigma_x);
}

SpatialGrid make_spatial_grid(const PassSpec& spec) {
  const TruncatedKernel kernel = truncated_spatial_kernel(spec);
  return make_spatial_grid(spec, cell_size(spec, kernel, spec.sigma_x),
                           cell_size(spec, kernel, spec.sigma_y));
}

SpatialGrid make_spatial_grid(const PassSpec& spec, int cell_width, int cell_height) {
  const bool gaussian = square_gaussian(spec);
  const TruncatedKernel kernel = truncated_spatial_kernel(spec);
  const Axis x = make_axis(spec, kernel, spec.sigma_x, cell_width);
  const Axis y = make_axis(spec, kernel, spec.sigma_y, cell_height);

  const Quadrant sampled = fit(kernel, gaussian, x, y);
  constexpr double kEnoughHaar = 0.06;  // The error left, which is under the grid's own.
  const bool automatic = spec.spatial_terms == 0;
  const int terms = automatic ? 4 * kMaxBins * kMaxBins : spec.spatial_terms;
  HaarApproximation haar = gaussian
                               ? separable_haar(sampled, terms)
                               : approximate_by_haar(sampled, terms, automatic ? kEnoughHaar : 0);
  return {x.cell, y.cell, std::move(haar.kernel), haar.terms};
}

}  // namespace fbl
