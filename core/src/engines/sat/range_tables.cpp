#include "engines/sat/range_tables.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "approximation/cosine_approximation.h"
#include "base/error.h"

namespace fbl {
namespace {

constexpr int kMaxIntegerSlices = 1024;
constexpr int kMaxFloatSlices = 4096;

// Where the Gaussian falls to the paper's epsilon of 0.01, and how many terms fit it there.
constexpr double kGaussianRadius = 3.035;
constexpr int kGaussianTerms = kDefaultRangeTerms;

struct Weights {
  double v;
  double u;
  double w;
};

// Fills the tables from weights(phase, k), where k counts the slices of the window.
template <typename Function>
RangeTables tabulate(const PassSpec& spec, RangeTables tables, const Function& weights) {
  const int window = tables.window;
  const auto last = static_cast<int>(std::ceil(spec.span() / tables.spacing * tables.phases()));
  tables.slices = round_up((last >> tables.phase_bits) + window, kSliceGroup);
  const std::size_t rows = tables.phases() + 1;
  tables.v.assign(rows * tables.profile, 0);
  tables.u.assign(rows * window, 0);
  tables.w.assign(rows * window, 0);
  tables.uw.assign(rows * window * 2, 0);

  std::vector<Weights> row(window);
  for (int phase = 0; phase < tables.phases(); ++phase) {
    double own_weight = 0;
    double own_pull = 0;
    for (int k = 0; k < window; ++k) {
      row[k] = weights(static_cast<double>(phase) / tables.phases(), k);
      own_weight += row[k].u * row[k].v;
      own_pull += row[k].w * row[k].v;
    }
    // A level's weighted offset from itself must be 0, or flat areas would drift.
    const double drift = own_weight > 0 ? own_pull / own_weight : 0;
    for (int k = 0; k < window; ++k) {
      const int lane = k % kSliceGroup;
      const int group = 2 * (phase * window + k - lane);
      const auto u = static_cast<float>(row[k].u);
      const auto w = static_cast<float>(row[k].w - drift * row[k].u);
      tables.u[phase * window + k] = u;
      tables.w[phase * window + k] = w;
      tables.uw[group + (lane < 4 ? lane : lane + 4)] = u;
      tables.uw[group + (lane < 4 ? lane + 12 : lane)] = w;
    }
    for (int k = 0; k < tables.profile; ++k) {
      tables.v[phase * tables.profile + k] = static_cast<float>(row[k + tables.profile_offset()].v);
    }
  }
  return tables;
}

// Enough phases to place a sample within 1/8 of a level at 8 bits, and 1/16 at more.
int phase_bits(const PassSpec& spec, double spacing) {
  constexpr int kLeastBits = 4;
  constexpr int kMostBits = 10;  // More would take the tables out of the cache.
  if (!spec.integer()) return kMostBits;
  const double levels = spacing * 255 / spec.span();
  const double phases = levels * (spec.type == SampleType::kU8 ? 4 : 8);
  return std::clamp(static_cast<int>(std::ceil(std::log2(phases))), kLeastBits, kMostBits);
}

double least_spacing(const PassSpec& spec) {
  return spec.span() / ((spec.integer() ? kMaxIntegerSlices : kMaxFloatSlices) - 1);
}

double least_resolvable_sigma(const PassSpec& spec) {
  constexpr double kSpacingsPerSigma = 1.2;  // What four terms need of a Gaussian.
  return kSpacingsPerSigma * least_spacing(spec);
}

// Widens a range kernel that is too narrow for the slices that there can be, and returns the
// gain that makes up for it. The error is under a third of an 8-bit level.
float widen_to_resolvable(PassSpec& spec) {
  const double least_sigma = least_resolvable_sigma(spec);
  if (spec.sigma_range() >= least_sigma || (spec.integer() && spec.span() < kMaxIntegerSlices)) {
    return 1;
  }
  return static_cast<float>(std::exchange(spec.channels[0].sigma, least_sigma) / least_sigma);
}

// A pixel splits between the two slices around it, and the kernel is read at the slices.
// With a slice on each integer level this is exact.
template <typename Function>
RangeTables sampled_tables(const PassSpec& spec, double spacing, double radius,
                           const Function& kernel, int padding = 0) {
  constexpr int kFractionBits = 5;
  const double slices_to_radius = std::min(radius * spec.sigma_range(), spec.span()) / spacing;
  const int window = round_up(2 * (static_cast<int>(slices_to_radius) + padding) + 4, kSliceGroup);
  const RangeTables shape{.spacing = spacing,
                          .window = window,
                          .profile = kSliceGroup,
                          .phase_bits = spec.integer() && spacing == 1 ? 0 : kFractionBits};
  return tabulate(spec, shape, [&](double phase, int k) {
    const double z = slice_distance(window, phase, k);
    const double u = std::max(0.0, kernel(z * spacing / spec.sigma_range()));
    return Weights{std::max(0.0, 1 - std::abs(z)), u, u * z};
  });
}

// Slices this much closer than the terms need have a third of the aliasing. Closer still, the
// window would lose the kernel's tail.
constexpr double kClosest = 0.92;

// Slices that would only pad the last group are put to use.
double closed_form_spacing(const PassSpec& spec, int terms) {
  const double widest = slice_spacing(kGaussianRadius, terms) * spec.sigma_range();
  const int gaps = round_up(static_cast<int>(spec.span() / widest), kSliceGroup);
  constexpr double kLastGap = 0.9;  // White stays short of one more slice.
  return std::clamp(spec.span() / (gaps + kLastGap), kClosest * widest, widest);
}

// A Gaussian is the convolution of two narrower ones, so V and U need no fit and no truncation.
RangeTables closed_form_tables(const PassSpec& spec, double spacing, int terms) {
  const double half_variance = std::pow(spec.sigma_range() / spacing, 2) / 2;
  const int window = round_up(2 * terms, kSliceGroup);
  const RangeTables shape{.spacing = spacing,
                          .window = window,
                          .profile = window,
                          .phase_bits = phase_bits(spec, spacing)};
  return tabulate(spec, shape, [&](double phase, int k) {
    const double z = slice_distance(window, phase, k);
    const double weight = std::exp(-z * z / (2 * half_variance));
    return Weights{weight, weight, 2 * weight * z};
  });
}

RangeTables fitted_tables(const PassSpec& spec, double spacing, const RangeFit& fit) {
  const RangeTables shape{.spacing = spacing,
                          .window = fit.window(),
                          .profile = kSliceGroup,
                          .phase_bits = phase_bits(spec, spacing)};
  return tabulate(spec, shape, [&](double phase, int k) {
    return Weights{RangeFit::profile(slice_distance(fit.window(), phase, k)), fit.u(phase, k),
                   fit.w(phase, k)};
  });
}

// Raised to fill the last vector of the window.
int automatic_terms(const TruncatedKernel& kernel) {
  // A step would take any number, but slices a tenth of a sigma apart place it well enough.
  constexpr double kTermsPerSigma = 10;
  constexpr int kMostTerms = 23;  // A window of six groups.
  const int most = std::min(kMostTerms, static_cast<int>(kTermsPerSigma * kernel.radius + 1.5));
  return round_up(2 * terms_to_resolve(kernel, most) + 2, kSliceGroup) / 2 - 1;
}

// The error is in proportion to sigma. So under about 3 levels, where the slices are most
// numerous, a term can go for less than what rounding to 8 bits loses.
bool can_spare_a_term(const PassSpec& spec) {
  constexpr double kLeastSigma = 1.7;  // Under this there is a slice for each level anyway.
  constexpr double kMostSigma = 3.4;
  return spec.type == SampleType::kU8 && spec.pure_gaussian(spec.range_kernel) &&
         spec.range_terms == 0 && spec.sigma_range() >= kLeastSigma &&
         spec.sigma_range() <= kMostSigma;
}

// Where the range kernel is cut unless the user says. A crowd in its tail outweighs a lone pixel,
// so it is followed far, unless a given number of terms has to cover it.
struct RangeEpsilon {
  double automatic;
  double with_terms;

  [[nodiscard]] double of(const PassSpec& spec) const {
    return spec.range_terms == 0 ? automatic : with_terms;
  }
};
constexpr RangeEpsilon kSparseEpsilon{.automatic = 2e-4, .with_terms = 0.01};
constexpr RangeEpsilon kDenseEpsilon{.automatic = 2e-5, .with_terms = 0.002};

RangeTables resolvable_sparse_tables(PassSpec spec, std::optional<RangeFit>& fit) {
  if (can_spare_a_term(spec)) spec.range_terms = kGaussianTerms - 1;
  const TruncatedKernel kernel = spec.truncated_range_kernel(kSparseEpsilon.of(spec));
  // Under four terms the closed form aliases, and the fit is better.
  const bool closed_form = spec.pure_gaussian(spec.range_kernel) &&
                           (spec.range_terms == 0 || spec.range_terms >= kGaussianTerms);
  const double radius = (closed_form ? kGaussianRadius : kernel.radius) * spec.sigma_range();
  int terms = spec.range_terms;
  if (terms == 0) terms = closed_form ? kGaussianTerms : automatic_terms(kernel);

  if (spec.integer() && spec.span() < kMaxIntegerSlices && slice_spacing(radius, terms) <= 1) {
    const TruncatedKernel whole = spec.truncated_range_kernel(kNegligibleRangeWeight);
    return sampled_tables(spec, 1, whole.radius, whole);
  }
  while (terms > 1 && slice_spacing(radius, terms) < least_spacing(spec)) --terms;
  if (closed_form) return closed_form_tables(spec, closed_form_spacing(spec, terms), terms);
  if (!fit || !fit->fits(kernel, terms)) fit.emplace(kernel, terms);
  return fitted_tables(spec, std::max(slice_spacing(radius, terms), least_spacing(spec)), *fit);
}

}  // namespace

std::optional<std::string> why_no_slices(const PassSpec& spec) {
  const double least_sigma = least_resolvable_sigma(spec);
  if (spec.integer() || spec.sigma_range() >= least_sigma) return std::nullopt;
  return join("sigma_range ", spec.sigma_range(), " is too small for samples that span about ",
              spec.span(), ": the least is ", least_sigma, ", unless the method is direct");
}

RangeTables sparse_range_tables(PassSpec spec, std::optional<RangeFit>& fit) {
  const float gain = widen_to_resolvable(spec);
  RangeTables tables = resolvable_sparse_tables(spec, fit);
  tables.gain = gain;
  return tables;
}

RangeTables dense_range_tables(PassSpec spec) {
  const float gain = widen_to_resolvable(spec);
  constexpr double kSlicesPerSigma = 4;  // Then a sample split between two shows no steps.
  double spacing =
      std::clamp(spec.sigma_range() / kSlicesPerSigma, least_spacing(spec), spec.span() / 255);
  if (spec.integer()) spacing = std::max(spacing, 1.0);

  // Terms cost nothing here, so the automatic choice follows the kernel far into its tail.
  constexpr double kEnoughCosines = 1e-4;
  const bool automatic = spec.range_terms == 0;
  const CosineApproximation cosines(
      spec.truncated_range_kernel(kDenseEpsilon.of(spec)),
      automatic ? CosineApproximation::kFrequencies : spec.range_terms,
      automatic ? kEnoughCosines : 0);
  RangeTables tables = sampled_tables(spec, spacing, cosines.radius(), cosines, kDensePadding);
  tables.gain = gain;
  return tables;
}

}  // namespace fbl
