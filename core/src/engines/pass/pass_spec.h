#pragma once

#include <algorithm>

#include "approximation/truncation.h"
#include "engines/pass/options.h"
#include "image/channels.h"

namespace fbl {

// A range kernel that is cut here is as good as whole.
inline constexpr double kNegligibleRangeWeight = 1e-5;

// The automatic choices are as accurate as this many range terms.
inline constexpr int kDefaultRangeTerms = 4;

// A channel without its samples. A target has no sigma and no span.
struct ChannelSpec {
  Role role = Role::kJoint;
  double sigma = 0;
  double span = 0;     // From the lowest sample that it can hold to the highest.
  bool bytes = false;  // Whether a target lies in bytes. Words may hold eight bits too.
  bool mask = false;   // See Channel.

  // As if the span were 255.
  [[nodiscard]] double sigma_in_levels() const { return 255 * (sigma / span); }

  bool operator==(const ChannelSpec&) const = default;
};

// All that decides the plan of one pass, in the units of its own pixels and samples.
struct PassSpec {
  Kernel spatial_kernel;
  Kernel range_kernel;
  double sigma_x = 0;
  double sigma_y = 0;
  double truncation = 0;
  int range_terms = 0;
  int spatial_terms = 0;
  Method method = Method::kAuto;
  int iterations = 1;
  int width = 0;
  int height = 0;
  ShortList<ChannelSpec, kMaxChannels> channels{};
  Weighting weighting = Weighting::kNone;
  SampleType type = SampleType::kU8;  // Of the first channel,
  bool finite = true;                 // as is this. See Image.

  // Only the channels' sizes, types and bounds are used. Several guides are weighed by untruncated
  // Gaussians, which need no terms, and go to the mixture engine unless the method is direct.
  static PassSpec make(const Options& options, const ChannelList& channels);

  // Of the first channel, which is the only guide that slices can have.
  [[nodiscard]] double sigma_range() const { return channels[0].sigma; }
  [[nodiscard]] double span() const { return channels[0].span; }

  [[nodiscard]] int guides() const { return count_roles(channels, is_guide); }
  [[nodiscard]] int targets() const { return count_roles(channels, is_target); }
  [[nodiscard]] bool weighted() const { return weighting != Weighting::kNone; }

  [[nodiscard]] bool has_mask() const { return std::ranges::any_of(channels, &ChannelSpec::mask); }

  // The role of the channels that are filtered.
  [[nodiscard]] Role filters() const { return channels[channels.size() - 1].role; }

  // One channel that guides itself, and no weights: the paper's case.
  [[nodiscard]] bool plain() const { return channels.size() == 1 && !weighted(); }

  // Whether the options allow the engines that know only Gaussians, and take no number of terms.
  [[nodiscard]] bool allows_closed_forms() const {
    return (method == Method::kAuto || guides() > 1) && range_terms == 0 && spatial_terms == 0 &&
           pure_gaussian(spatial_kernel) && pure_gaussian(range_kernel);
  }

  [[nodiscard]] bool integer() const { return type != SampleType::kF32; }

  // Whether the options leave this pass to that method. The paper has no guides or weights, so such
  // passes of sat-full take the grid too.
  [[nodiscard]] bool allows(Method candidate) const {
    if (method != Method::kAuto)
      return candidate == (method == Method::kSatFull && !plain() ? Method::kSat : method);
    if (spatial_terms > 0) return candidate == Method::kSat;
    if (range_terms == 0) return candidate == Method::kSat || candidate == Method::kDirect;
    // Here costs do not choose, or one more term could change the engine and lose accuracy.
    constexpr double kLeastSigmaForSat = 2.5;
    return candidate ==
           (std::max(sigma_x, sigma_y) < kLeastSigmaForSat ? Method::kDirect : Method::kSat);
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
