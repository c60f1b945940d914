#include "engines/sat/lookup/range_axis.h"

#include <algorithm>
#include <cmath>
#include <type_traits>

namespace fbl {
namespace {

// Each group adds its share to every stage's time. Past this many, the general path is faster.
constexpr int kMaxGroups = 8;

// Deeper samples share profiles, so that the table stays in the second cache.
constexpr int kMaxProfileBits = 11;
constexpr int kLeastDeepProfileBits = 10;
constexpr int kMaxProfileEntries = 32768;

// In sigmas. Further apart, a pixel's own weight would vanish from the slices that it reads.
constexpr double kWidestSpacing = 2;

// Up to this, the rounding errors of mean shift's logarithm stay under half a level, which keeps
// flat areas exact.
constexpr double kMaxSensitivity = 120 * kLevel;

// Above this sigma, slices that far apart would be too coarse.
constexpr double kWidestForMeanShift = 72 * kLevel;

// The distance in sigmas over which the kernel nowhere changes by more than 0.4 of its peak. A step
// changes by more over any distance, so it is placed within a third of the kernel's width instead.
double spacing_to_resolve(const PassSpec& spec) {
  constexpr double kLargestChange = 0.4;
  constexpr double kShareOfWidth = 0.3;
  constexpr int kSamples = 64;
  const TruncatedKernel kernel = truncate(spec.range_kernel, spec.epsilon(kLongTailEpsilon));
  const double width = std::min(kernel.radius, truncation_radius(spec.range_kernel, 0.5));
  const auto resolves = [&](double spacing) {
    for (int i = 0; i < kSamples; ++i) {
      const double u = 3 * width * i / kSamples;
      if (std::abs(kernel(u) - kernel(u + spacing)) > kLargestChange) return false;
    }
    return true;
  };
  constexpr double kStep = 0.9;
  double spacing = width;
  while (spacing > kShareOfWidth * width && !resolves(spacing)) spacing *= kStep;
  return spacing;
}

// The widest spacing in sigmas that reaches the default accuracy.
double default_spacing(const PassSpec& spec, NodeFormula formula, double sigma) {
  if (!spec.pure_gaussian(spec.range_kernel)) return spacing_to_resolve(spec);
  // A ratio errs by a share of the target's steps, and U and V have small ones.
  constexpr double kForRatio = 1.15;
  constexpr double kForChroma = 1.7;
  if (spec.filters() == Role::kChromaTarget) return kForChroma;
  if (formula == NodeFormula::kRatio) return kForRatio;

  // The error grows as sigma * spacing^3. The larger the window, the more sharply a lone pixel's
  // result turns with its level, and the less of that it may have.
  constexpr double kInSmallWindows = 46 * kLevel;
  constexpr double kInLargeWindows = 20 * kLevel;
  constexpr double kSmallSigma = 4;
  const double allowed =
      std::clamp(kInSmallWindows * kSmallSigma / spec.sigma_y, kInLargeWindows, kInSmallWindows);
  return std::min(std::cbrt(allowed / sigma), kWidestSpacing);
}

}  // namespace

std::optional<RangeAxis> RangeAxis::make(const PassSpec& spec) {
  // A pixel's own weight must not be lost beside its neighbours'.
  if (spec.range_kernel(0) < 0.5) return std::nullopt;
  RangeAxis axis{.sample_shift = full_scale_shift(static_cast<int>(spec.span()))};
  axis.sigma = spec.sigma_range() * (1 << axis.sample_shift);
  const bool mean_shift = spec.targets() == 0 && spec.pure_gaussian(spec.range_kernel) &&
                          axis.sigma <= kWidestForMeanShift;
  axis.formula = mean_shift ? NodeFormula::kMeanShift : NodeFormula::kRatio;

  // Mean shift takes an entry from the difference of two slices, so it has one entry less.
  const int spare_slices = mean_shift ? 2 : 1;
  const auto groups_for = [&](double spacing) {
    return std::ceil((kFullScale / (spacing * axis.sigma) + spare_slices) / kGroupSize);
  };
  double widest = default_spacing(spec, axis.formula, axis.sigma);
  if (groups_for(widest) > kMaxGroups) return std::nullopt;
  if (spec.range_terms > 0) {
    // N cosines span 2N - 1 functions, and so need that many slices across the kernel. Past
    // kMostTerms, the errors of the cells are all that is left.
    constexpr int kMostTerms = 10;
    const double coarsest = spec.pure_gaussian(spec.range_kernel) ? kWidestSpacing : 2 * widest;
    widest *= (2.0 * kDefaultRangeTerms - 1) / (2 * std::min(spec.range_terms, kMostTerms) - 1);
    widest = std::min(widest, coarsest);
  }
  axis.slices = kGroupSize * static_cast<int>(std::min<double>(groups_for(widest), kMaxGroups));

  double spacing = kFullScale / (axis.slices - spare_slices);
  if (mean_shift) spacing = std::max(spacing, axis.sigma * axis.sigma / kMaxSensitivity);
  axis.position_scale = static_cast<std::uint16_t>(256 * kFullScale / spacing);

  axis.profile_bits = std::min(16 - axis.sample_shift, kMaxProfileBits);
  while (axis.profile_bits > kLeastDeepProfileBits &&
         axis.profile_count() * axis.slices > kMaxProfileEntries)
    --axis.profile_bits;
  // A kernel only a few of those steps wide would leave deep samples nearly as they are.
  constexpr double kLeastStepsPerSigma = 16;
  if (axis.sigma < kLeastStepsPerSigma * 2 * axis.rounding_error()) return std::nullopt;
  return axis;
}

template <typename T>
AlignedVector<T> RangeAxis::profiles(const PassSpec& spec, double peak, int copies) const {
  // Further out, even the largest window holds too few pixels to outweigh one.
  constexpr double kNegligible = 1e-8;
  const TruncatedKernel kernel = truncate(spec.range_kernel, spec.epsilon(kNegligible));
  const double first_slice = formula == NodeFormula::kMeanShift ? -spacing() / 2 : 0;
  const double step = kFullScale / profile_count();

  AlignedVector<T> rows(std::size_t{1} * copies * profile_table_size());
  for (int row = 0; row < profile_count(); ++row) {
    for (int k = 0; k < slices; ++k) {
      const double distance = first_slice + k * spacing() - (row * step + rounding_error());
      const double weight = peak * kernel(distance / sigma);
      for (int copy = 0; copy < copies; ++copy) {
        const double rounding = std::is_integral_v<T> ? (copy + 0.5) / copies : 0;
        rows[copy * profile_table_size() + row * slices + k] = static_cast<T>(weight + rounding);
      }
    }
  }
  return rows;
}

template AlignedVector<std::uint16_t> RangeAxis::profiles(const PassSpec&, double, int) const;
template AlignedVector<float> RangeAxis::profiles(const PassSpec&, double, int) const;

}  // namespace fbl
