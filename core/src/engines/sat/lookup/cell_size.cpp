#include "engines/sat/lookup/cell_size.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "engines/sat/spatial_grid.h"

namespace fbl {
namespace {

struct Point {
  double x;
  double y;
};

// Through the points, straight against the logarithm of x, and level beyond them.
double interpolate(std::span<const Point> curve, double x) {
  const auto next = std::ranges::upper_bound(curve, x, {}, &Point::x);
  if (next == curve.begin()) return curve.front().y;
  if (next == curve.end()) return curve.back().y;
  const Point& last = *(next - 1);
  return std::lerp(last.y, next->y, std::log(x / last.x) / std::log(next->x / last.x));
}

// Each curve gives the widest cell, in spatial sigmas, or a factor on that.

// By the range sigma in levels. A wider range kernel averages across larger steps, where a pixel's
// place within its cell matters more. This keeps photographs at 55 dB, and the worst over 51.
constexpr std::array<Point, 7> kCellByRange{
    {{5, 1.3}, {12, 1.15}, {20, 1.05}, {30, 0.92}, {50, 0.82}, {100, 0.7}, {255, 0.65}}};

// By the spatial sigma in pixels. Large cells cost little, so they may be finer.
constexpr std::array<Point, 3> kFactorBySigma{{{10, 1}, {16, 0.86}, {64, 0.55}}};

// U and V vary little where the luma is flat. This keeps them at 55 dB.
constexpr std::array<Point, 4> kChromaCellBySigma{{{3, 1.15}, {4, 1.01}, {8, 0.8}, {32, 0.55}}};

// Other targets are averaged across their own steps, which in a mask span the whole range.
constexpr std::array<Point, 3> kTargetCellBySigma{{{4, 0.86}, {7, 0.95}, {32, 0.55}}};
constexpr std::array<Point, 3> kMaskCellBySigma{{{6, 0.6}, {7, 0.52}, {32, 0.38}}};

// By the number of range terms. Finer slices alone would gain little, since the cells make most of
// the error, and coarser ones alone would save little.
constexpr std::array<Point, 6> kFactorByTerms{
    {{1, 1.85}, {2, 1.65}, {3, 1.3}, {kDefaultRangeTerms, 1}, {6, 0.85}, {10, 0.6}}};

double default_cell(const PassSpec& spec) {
  const double sigma = std::min(spec.sigma_x, spec.sigma_y);
  if (spec.filters() == Role::kChromaTarget) return interpolate(kChromaCellBySigma, sigma);
  if (spec.filters() == Role::kTarget)
    return interpolate(
        spec.has_mask() ? std::span<const Point>(kMaskCellBySigma) : kTargetCellBySigma, sigma);
  return interpolate(kCellByRange, spec.channels[0].sigma_in_levels()) *
         interpolate(kFactorBySigma, sigma);
}

// The largest size that is as accurate as a square of `widest` sigmas.
std::optional<CellSize> largest_within(const PassSpec& spec, double widest) {
  // Interpolation errs by the square of each side, and the two errors add as squares.
  const auto error = [](double width, double height) {
    return std::hypot(width * width, height * height);
  };
  const auto error_of = [&](const CellSize& size) {
    return error(size.width / spec.sigma_x, size.height / spec.sigma_y);
  };
  std::optional<CellSize> best;
  for (const CellSize& size : kLookupCellSizes) {
    if (error_of(size) > error(widest, widest)) continue;
    if (!best || size.pixels() > best->pixels() || error_of(size) < error_of(*best)) best = size;
  }
  return best;
}

std::optional<CellSize> default_size(const PassSpec& spec, double widest) {
  const std::optional<CellSize> size = largest_within(spec, widest);
  // Under this, the direct sum is nearly as fast as the smallest cell.
  constexpr double kLeastSigma = 2.3;
  if (spec.targets() > 0 || spec.sigma_y < kLeastSigma ||
      (size && size != kLookupCellSizes.front()))
    return size;
  // The smallest cell, or the direct sum, takes twice as long as the next size. That is worth up to
  // a decibel, as long as the worst photograph stays over 51.
  constexpr double kLeeway = 1.11;
  constexpr double kMostWithLeeway = 1.2;
  return largest_within(spec, std::max(widest, std::min(kLeeway * widest, kMostWithLeeway)));
}

}  // namespace

std::optional<CellSize> lookup_cell_size(const PassSpec& spec) {
  if (const std::optional<double> widest = cell_for_haar_terms(spec))
    return largest_within(spec, *widest);

  // The terms do not decide whether this path serves, so that they always turn the same dial.
  const double widest = default_cell(spec);
  const std::optional<CellSize> size = default_size(spec, widest);
  if (!size || spec.range_terms == 0 || spec.range_terms == kDefaultRangeTerms) return size;
  constexpr double kFinest = 0.38;   // Finer cells gain nothing in 8 bits, and need too many boxes.
  constexpr double kCoarsest = 1.9;  // Coarser cells blur far more than the kernel does.
  const double wanted = widest * interpolate(kFactorByTerms, spec.range_terms);
  const CellSize chosen = largest_within(spec, std::clamp(wanted, kFinest, kCoarsest))
                              .value_or(kLookupCellSizes.front());
  const bool in_order = spec.range_terms < kDefaultRangeTerms ? chosen.pixels() > size->pixels()
                                                              : chosen.pixels() < size->pixels();
  return in_order ? chosen : *size;
}

}  // namespace fbl
