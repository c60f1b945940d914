#include "pass/pass_spec.h"

#include <algorithm>
#include <cmath>

namespace fbl {
namespace {

// Rounds up to a power of the given root of two, so that a drifting value seldom changes a plan.
double round_up_geometrically(double value, int steps_per_octave) {
  return std::exp2(std::ceil(std::log2(value) * steps_per_octave) / steps_per_octave);
}

}  // namespace

PassSpec PassSpec::make(const Options& options, const Image& guide, int targets) {
  // Smaller sigmas do what these do, and their reciprocals overflow.
  constexpr double kLeastSpatialSigma = 0.01;
  constexpr double kLeastIntegerSigma = 0.01;
  constexpr double kLeastFloatSigma = 1e-30;

  const double sigma_spatial = std::max(options.sigma_spatial, kLeastSpatialSigma);
  PassSpec spec{.spatial_kernel = options.spatial_kernel,
                .range_kernel = options.range_kernel,
                .sigma_x = sigma_spatial,
                .sigma_y = sigma_spatial,
                .truncation = options.truncation,
                .range_terms = options.range_terms,
                .spatial_terms = options.spatial_terms,
                .method = options.method,
                .iterations = options.iterations,
                .type = guide.type,
                .finite = guide.finite,
                .width = guide.width,
                .height = guide.height,
                .targets = targets};
  if (spec.integer()) {
    spec.span = guide.max_value;
    spec.sigma_range = options.range_kernel.continuous_sigma(
        std::max(options.sigma_range * guide.max_value / 255, kLeastIntegerSigma));
  } else {
    spec.sigma_range = std::max(options.sigma_range, kLeastFloatSigma);
    spec.span = round_up_geometrically(
        std::max(double{guide.high} - double{guide.low}, kLeastFloatSigma), 8);
  }
  // Past this the kernel is flat over all samples, and slices would resolve them too coarsely.
  spec.sigma_range = std::min(spec.sigma_range, 32 * spec.span);
  return spec;
}

void PassSpec::add_colour(const Image& channel, double sigma) {
  Options gaussian;
  gaussian.sigma_range = sigma;
  const PassSpec alone = make(gaussian, channel);
  colour_spans[colours] = alone.span;
  colour_sigmas[colours++] = alone.sigma_range;
}

TruncatedKernel PassSpec::truncated_range_kernel(double automatic_epsilon) const {
  TruncatedKernel kernel = truncate(range_kernel, epsilon(automatic_epsilon));
  kernel.radius = std::min(kernel.radius, round_up_geometrically(1.25 * span / sigma_range, 2));
  return kernel;
}

}  // namespace fbl
