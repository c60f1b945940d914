#include "engines/direct/bytes/plan.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/error.h"
#include "engines/direct/window.h"

namespace fbl {
namespace {

constexpr int kLargestWeight = 127;  // Two products with a signed byte must fit 16 bits.
constexpr int kLargestByteSum = 32767;

// Coarse weights lose the range kernel's tail, which a wide kernel does not reach.
constexpr double kWidestWithTail = 40;
constexpr double kLeastCentreForTail = 80;
constexpr double kLeastCentre = 12;

constexpr double kTableRadius = 4;  // Sigmas.

// The error is in proportion to the levels that an entry spans.
constexpr double kLargestSigmaForShortTable = 24;

constexpr double kFineRange = 1 << ByteDirectPlan::kFineBits;

// Fills in the tables, with weights of `unit` for 1, and returns the largest sum that one copy
// can give.
double quantise(const std::vector<TapPair>& pairs, double sigma, double unit,
                ByteDirectPlan& plan) {
  const double step = 256.0 / plan.multiplier;
  // Rounding both levels widens the kernel, unless the step is one level.
  const double variance = sigma * sigma - (step * step - 1) / 6;
  std::array<double, ByteDirectPlan::kTargetTable> range{};
  for (int i = 0; i < std::min(plan.entries, ByteDirectPlan::kTargetTable - 1); ++i) {
    range[i] = std::exp(-i * i * step * step / (2 * variance));
  }

  std::array<double, ByteDirectPlan::kTargetTable> owed{};
  std::array<double, ByteDirectPlan::kMaxCopies> dealt{};
  std::array<double, ByteDirectPlan::kMaxCopies> largest_sums{};
  plan.pairs = {};
  for (const TapPair& tap : pairs) {
    const int offset = tap.dy * ByteDirectPlan::kPitch + tap.dx;
    ByteDirectPlan::Pair pair{.weights = {}, .ahead = offset, .behind = -offset};
    double largest_offset_sum = 0;
    for (int i = 0; i < plan.entries; ++i) {
      owed[i] += unit * tap.weight * range[i];
      const double weight = std::clamp<double>(std::round(owed[i]), 0, kLargestWeight);
      owed[i] -= weight;
      pair.weights[i] = static_cast<std::uint8_t>(weight);
      largest_offset_sum =
          std::max(largest_offset_sum, weight * std::clamp((i + 1) * step, kFineRange, 255.0));
    }
    const auto copy = std::min_element(dealt.begin(), dealt.begin() + plan.copies) - dealt.begin();
    largest_sums[copy] += 2 * largest_offset_sum;
    dealt[copy] += tap.weight;
    plan.pairs[copy].push_back(pair);
  }
  return std::ranges::max(largest_sums);
}

// The weight of 1 at which the nearest pair has the largest that there is.
double largest_unit(const std::vector<TapPair>& pairs) {
  constexpr double kLeastNearest = 0.125;  // Keeps the centre's weight within the sums.
  return kLargestWeight / std::max<double>(pairs.empty() ? 0 : pairs[0].weight, kLeastNearest);
}

// Sorts the pairs, and sets what follows from them and from the table's length. Returns the levels
// that an entry should span, which the multiplier only comes near.
double lay_out(std::vector<TapPair>& pairs, double sigma, ByteDirectPlan& plan) {
  std::stable_sort(pairs.begin(), pairs.end(),
                   [](const TapPair& a, const TapPair& b) { return a.weight > b.weight; });
  const double step =
      std::max(1.0, std::min(kTableRadius * sigma / plan.entries, 256.0 / (plan.entries - 1)));
  plan.multiplier = static_cast<int>(std::lround(256 / step));
  for (const TapPair& pair : pairs)
    plan.radius = std::max({plan.radius, std::abs(pair.dx), pair.dy});
  return step;
}

// Where a Gaussian window ends. `sigma` is the range sigma in levels.
double window_cut(const PassSpec& spec, double sigma) {
  if (spec.method == Method::kDirect) return WindowCut::kWideRange;
  return WindowCut::for_terms(WindowCut::for_range(sigma), spec);
}

// An error in a weight moves a target by a share of its whole span, so nothing is spared.
std::unique_ptr<Plan> for_target(const PassSpec& spec) {
  if (spec.channels.size() > 2 || spec.weighted() || spec.type != SampleType::kU8 ||
      !spec.channels[1].bytes || !spec.allows_closed_forms()) {
    return nullptr;
  }
  const TruncatedKernel kernel = truncate(spec.spatial_kernel, WindowCut::kUnseenInMasks);
  if (kernel.radius * std::max(spec.sigma_x, spec.sigma_y) >= ByteDirectPlan::kMaxTargetRadius)
    return nullptr;
  std::vector<TapPair> pairs = tap_pairs(spec, kernel);
  if (kLargestWeight * std::ssize(pairs) > kLargestByteSum) return nullptr;
  auto plan = std::make_unique<ByteDirectPlan>();
  const bool few_levels = kTableRadius * spec.sigma_range() <= ByteDirectPlan::kLongTable;
  plan->entries = few_levels ? ByteDirectPlan::kLongTable : ByteDirectPlan::kTargetTable;
  lay_out(pairs, spec.sigma_range(), *plan);
  if (plan->multiplier == 256) plan->copies = 1;  // Whole levels need no dither.
  const double unit = largest_unit(pairs);
  quantise(pairs, spec.sigma_range(), unit, *plan);
  plan->centre_weight = static_cast<int>(std::ceil(unit * spec.spatial_kernel(0)));
  return plan;
}

}  // namespace

std::unique_ptr<Plan> ByteDirectPlan::make(const PassSpec& spec) {
  if (spec.targets() > 0) return for_target(spec);
  if (!spec.plain() || !spec.integer() || !spec.pure_gaussian(spec.range_kernel)) return nullptr;
  const int spare_bits = static_cast<int>(std::bit_width(static_cast<unsigned>(spec.span()))) - 8;
  const double sigma = spec.sigma_range() / (1 << spare_bits);
  // Whole levels are too coarse to weigh deeper samples by when the kernel is only a few wide.
  constexpr double kLeastDeepSigma = 4;
  if (spare_bits > 0 && sigma < kLeastDeepSigma) return nullptr;
  const bool gaussian = spec.pure_gaussian(spec.spatial_kernel);
  const TruncatedKernel kernel =
      truncate(spec.spatial_kernel, gaussian ? WindowCut::kWideRange : WindowCut::kWhole);
  if (kernel.radius * std::max(spec.sigma_x, spec.sigma_y) >= kMaxRadius) return nullptr;

  std::vector<TapPair> pairs =
      gaussian ? gaussian_pairs(spec, window_cut(spec, sigma)) : tap_pairs(spec, kernel);
  ByteDirectPlan plan;
  constexpr int kManyTerms = 8;
  const bool wants_accuracy = spec.method == Method::kDirect || spec.range_terms >= kManyTerms;
  // The widest kernels change little from one entry to the next.
  constexpr std::size_t kManyPairs = 30;  // Their errors average out, so a short table does sooner.
  constexpr double kWidestForManyPairs = 72;
  constexpr double kWidestForLongTable = 96;
  const double widest = pairs.size() > kManyPairs ? kWidestForManyPairs : kWidestForLongTable;
  const bool middling = sigma > kLargestSigmaForShortTable && sigma < widest;
  if (middling || wants_accuracy) plan.entries = kLongTable;
  const double step = lay_out(pairs, sigma, plan);
  plan.spare_bits = spare_bits;
  // Each copy costs as much as two pairs, and few taps with fine steps need little dither.
  constexpr std::size_t kFewPairs = 14;
  constexpr double kFineStep = 3;
  if (pairs.size() <= kFewPairs && step <= kFineStep && !wants_accuracy) plan.copies = 2;

  constexpr double kSlack = 0.98;  // For rounding, so that the next try fits.
  double unit = largest_unit(pairs);
  while (unit >= (sigma <= kWidestWithTail ? kLeastCentreForTail : kLeastCentre)) {
    const double largest_sum = quantise(pairs, sigma, unit, plan);
    plan.centre_weight = static_cast<int>(std::ceil(unit * spec.spatial_kernel(0)));
    if (largest_sum <= kLargestByteSum) return std::make_unique<ByteDirectPlan>(std::move(plan));
    unit = std::floor(unit * kSlack * kLargestByteSum / largest_sum);
  }
  return nullptr;
}

double ByteDirectPlan::estimated_cost() const {
  // In cycles. The last three are for each pair.
  constexpr double kPerPixel = 1.5;
  constexpr double kPerCopy = 0.4;
  constexpr double kPerPair = 0.21;
  constexpr double kIfDeep = 0.1;
  constexpr double kIfLong = 0.09;
  double count = 0;
  for (const auto& dealt : pairs) count += static_cast<double>(dealt.size());
  return kPerPixel + kPerCopy * copies +
         count *
             (kPerPair + (spare_bits > 0 ? kIfDeep : 0) + (entries > kShortTable ? kIfLong : 0));
}

Footprint ByteDirectPlan::footprint() const { return {radius, 1}; }

std::string ByteDirectPlan::description() const {
  return join("method direct, in bytes, radius ", radius);
}

}  // namespace fbl
