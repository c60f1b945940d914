#include "engines/pass/pass_spec.h"

#include <algorithm>
#include <cmath>

namespace fbl {
namespace {

// Rounds up to a power of the given root of two, so that a drifting value seldom changes a plan.
double round_up_geometrically(double value, int steps_per_octave) {
  return std::exp2(std::ceil(std::log2(value) * steps_per_octave) / steps_per_octave);
}

// Smaller sigmas do what these do, and their reciprocals overflow.
constexpr double kLeastSpatialSigma = 0.01;
constexpr double kLeastIntegerSigma = 0.01;
constexpr double kLeastFloatSigma = 1e-30;

ChannelSpec guide_spec(const Channel& channel, double sigma, const Kernel& kernel) {
  // Past so many spans the kernel is flat over all samples, and slices would be too coarse for
  // them.
  constexpr double kWidestSigma = 32;
  constexpr int kSpansPerOctave = 8;
  const BoundedImage& image = channel.image;
  double span = image.max_value;
  if (image.type == SampleType::kF32) {
    sigma = std::max(sigma, kLeastFloatSigma);
    span = round_up_geometrically(
        std::max(double{image.high} - double{image.low}, kLeastFloatSigma), kSpansPerOctave);
  } else {
    sigma = kernel.continuous_sigma(std::max(sigma * span / 255, kLeastIntegerSigma));
  }
  return {channel.role, std::min(sigma, kWidestSigma * span), span};
}

}  // namespace

PassSpec PassSpec::make(const Options& options, const ChannelList& channels) {
  const BoundedImage& first = channels[0].image;
  const double sigma_spatial = std::max(options.sigma_spatial, kLeastSpatialSigma);
  PassSpec spec{.spatial_kernel = {},
                .range_kernel = {},
                .sigma_x = sigma_spatial / (1 << channels.chroma.x.shift),
                .sigma_y = options.sigma_aspect * sigma_spatial / (1 << channels.chroma.y.shift),
                .method = options.method == Method::kDirect ? Method::kDirect : Method::kAuto,
                .iterations = options.iterations,
                .width = first.width,
                .height = first.height,
                .weighting = channels.weighting,
                .type = first.type,
                .finite = first.finite};
  if (count_roles(channels, is_guide) == 1) {
    spec.spatial_kernel = options.spatial_kernel;
    spec.range_kernel = options.range_kernel;
    spec.truncation = options.truncation;
    spec.range_terms = options.range_terms;
    spec.spatial_terms = options.spatial_terms;
    spec.method = options.method;
  }
  for (const Channel& channel : channels) {
    spec.channels.push_back(
        is_guide(channel.role)
            ? guide_spec(channel, options.range_sigma_of(channel), spec.range_kernel)
            : ChannelSpec{.role = channel.role,
                          .bytes = channel.image.type == SampleType::kU8,
                          .mask = channel.mask});
  }
  return spec;
}

TruncatedKernel PassSpec::truncated_range_kernel(double automatic_epsilon) const {
  TruncatedKernel kernel = truncate(range_kernel, epsilon(automatic_epsilon));
  constexpr double kMargin = 1.25;  // A series rings near a cut, so that lies beyond every sample.
  kernel.radius =
      std::min(kernel.radius, round_up_geometrically(kMargin * span() / sigma_range(), 2));
  return kernel;
}

}  // namespace fbl
