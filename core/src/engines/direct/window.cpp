#include "engines/direct/window.h"

#include <algorithm>
#include <numbers>

namespace fbl {
namespace {

int radius(const TruncatedKernel& kernel, double sigma, int size) {
  return std::min(static_cast<int>(kernel.radius * sigma), size - 1);
}

}  // namespace

double WindowCut::for_range(double sigma) {
  // The narrower the range kernel, the less the pixels that count can differ, and the less the
  // window's tail changes.
  constexpr double kCutTimesSigma = 1.6;
  return std::clamp(kCutTimesSigma / sigma, kWideRange, kNarrowRange);
}

double WindowCut::for_terms(double cut, const PassSpec& spec) {
  if (spec.range_terms == 0) return cut;
  constexpr double kTightest = 0.25;
  const double ratio = 1.0 * kDefaultRangeTerms / spec.range_terms;
  return std::clamp(cut * ratio * ratio, std::min(cut, kWideRange / 2), kTightest);
}

std::vector<TapPair> tap_pairs(const PassSpec& spec, const TruncatedKernel& kernel) {
  const int radius_x = radius(kernel, spec.sigma_x, spec.width);
  const int radius_y = radius(kernel, spec.sigma_y, spec.height);
  std::vector<TapPair> pairs;
  for (int dy = 0; dy <= radius_y; ++dy) {
    for (int dx = dy == 0 ? 1 : -radius_x; dx <= radius_x; ++dx) {
      const auto weight = static_cast<float>(kernel(dx / spec.sigma_x, dy / spec.sigma_y));
      if (weight > 0) pairs.push_back({dx, dy, weight});
    }
  }
  return pairs;
}

std::vector<TapPair> gaussian_pairs(const PassSpec& spec, double cut) {
  const auto moment = [](const TapPair& pair) {
    return double{pair.weight} * (pair.dx * pair.dx + pair.dy * pair.dy);
  };
  // The ring is about half a sigma wide. Given all the variance, it would blur more than the tail
  // did, whose pixels are less alike.
  constexpr double kRingBase = 0.15;
  constexpr double kRingPerCut = 1.25;
  const double outer_ring = kRingBase + kRingPerCut * cut;
  constexpr double kShareGiven = 0.7;
  std::vector<TapPair> pairs = tap_pairs(spec, truncate(spec.spatial_kernel, WindowCut::kWhole));
  double nearest = 0;
  for (const TapPair& pair : pairs) nearest = std::max<double>(nearest, pair.weight);
  double dropped = 0;
  double ring = 0;
  for (const TapPair& pair : pairs) {
    if (pair.weight < outer_ring * nearest)
      (pair.weight < cut * nearest ? dropped : ring) += moment(pair);
  }
  std::erase_if(pairs, [&](const TapPair& pair) { return pair.weight < cut * nearest; });
  for (TapPair& pair : pairs) {
    if (pair.weight < outer_ring * nearest)
      pair.weight *= static_cast<float>(1 + kShareGiven * dropped / ring);
  }
  return pairs;
}

double tap_count(const PassSpec& spec, const TruncatedKernel& kernel) {
  return std::numbers::pi / 4 * (2 * radius(kernel, spec.sigma_x, spec.width) + 1) *
         (2 * radius(kernel, spec.sigma_y, spec.height) + 1);
}

}  // namespace fbl
