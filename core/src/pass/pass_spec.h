#pragma once

#include <array>

#include "approximation/truncation.h"
#include "base/image.h"
#include "pass/options.h"

namespace fbl {

// All that decides the plan of one pass, in the units of the guide's pixels and samples.
struct PassSpec {
  Kernel spatial_kernel;
  Kernel range_kernel;
  double sigma_x = 0;
  double sigma_y = 0;
  double sigma_range = 0;
  double truncation = 0;
  int range_terms = 0;
  int spatial_terms = 0;
  Method method = Method::kAuto;
  int iterations = 1;
  SampleType type = SampleType::kU8;
  double span = 0;     // From the lowest sample that the guide can hold to the highest.
  bool finite = true;  // As in Image.
  int width = 0;
  int height = 0;
  int targets = 0;  // Other planes that take their weights from the guide; 0 filters the guide.

  // The targets may have steps of their whole range where the guide has none, as a mask does and
  // chroma does not. The lattice's error is in proportion to such steps.
  bool sharp_targets = false;

  bool weighted = false;

  // Pixels whose neighbours all have little weight matter as much as any. With alpha they are
  // hardly seen.
  bool faint_weights = false;

  // The pass filters U and V, which are the guide's colours, and not its first channel.
  bool chroma_only = false;

  // The range sigmas and spans of the guide's further channels, if it has any.
  int colours = 0;
  std::array<double, kMaxGuides - 1> colour_sigmas{};
  std::array<double, kMaxGuides - 1> colour_spans{};

  // Only the size, samples and bounds of `guide` are used.
  static PassSpec make(const Options& options, const Image& guide, int targets = 0);

  // Gives the guide another channel. The options must be Options::for_colour.
  void add_colour(const Image& channel, double sigma);

  // A channel's range sigma, as if its span were 255.
  [[nodiscard]] double sigma_in_levels(int channel) const {
    return 255 * (channel == 0 ? sigma_range / span
                               : colour_sigmas[channel - 1] / colour_spans[channel - 1]);
  }

  // One channel of guide, and no weights: the paper's case.
  [[nodiscard]] bool plain() const { return colours == 0 && !weighted; }

  // Whether the options leave the pass to engines that know only Gaussians, and have no terms.
  [[nodiscard]] bool free_gaussians() const {
    return (method == Method::kAuto || colours > 0) && range_terms == 0 && spatial_terms == 0 &&
           pure_gaussian(spatial_kernel) && pure_gaussian(range_kernel);
  }

  [[nodiscard]] bool integer() const { return type != SampleType::kF32; }

  // Whether the options leave this pass to that method. A term count makes auto mean sat. The paper
  // has no guides or weights, so such passes of sat-full take the lattice too.
  [[nodiscard]] bool allows(Method candidate) const {
    if (method == Method::kAuto) {
      return candidate == Method::kSat ||
             (candidate == Method::kDirect && range_terms == 0 && spatial_terms == 0);
    }
    return candidate ==
           (method == Method::kSatFull && (targets > 0 || weighted) ? Method::kSat : method);
  }

  // The user's epsilon, or else the one that the caller finds right for its engine.
  [[nodiscard]] double epsilon(double automatic) const {
    return truncation > 0 ? truncation : automatic;
  }

  // A Gaussian that the user has not cut short has closed forms that other kernels lack.
  [[nodiscard]] bool pure_gaussian(const Kernel& kernel) const {
    return kernel.shape() == KernelShape::kGaussian && truncation == 0;
  }

  // The range kernel, cut at epsilon or soon after the widest difference of two samples.
  [[nodiscard]] TruncatedKernel truncated_range_kernel(double automatic_epsilon) const;

  bool operator==(const PassSpec&) const = default;
};

}  // namespace fbl
