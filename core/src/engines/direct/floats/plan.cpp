#include "engines/direct/floats/plan.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "engines/direct/window.h"
#include "engines/pass/scales.h"

namespace fbl {
namespace {

using Range = FloatDirectPlan::Range;

// In cycles per pixel, as timed with AVX2.
double cost_of_taps(const PassSpec& spec, Range range, double taps) {
  struct Cycles {
    double pixel;
    double tap;
    double guide;  // These three are for each tap too.
    double offset;
    double weight;
  };
  constexpr Cycles kRough{.pixel = 3, .tap = 0.08, .guide = 0.06, .offset = 0.04, .weight = 0.04};
  constexpr Cycles kGaussian{.pixel = 1, .tap = 0.55, .guide = 0, .offset = 0.1, .weight = 0};
  constexpr Cycles kTable{.pixel = 1, .tap = 1.4, .guide = 0, .offset = 0.1, .weight = 0};
  const Cycles cycles = range == Range::kRough   ? kRough
                        : range == Range::kTable ? kTable
                                                 : kGaussian;
  const int guides = guide_planes(spec.guides());
  const int offsets = offset_planes(guides, spec.targets());
  return cycles.pixel + guides +
         taps * (cycles.tap + cycles.guide * guides + cycles.offset * offsets +
                 (spec.weighted() ? cycles.weight : 0));
}

// The cut of a window that is taken as it is, or 0 if gaussian_pairs will do.
double plain_cut(const PassSpec& spec, Range range) {
  if (range != Range::kRough || spec.weighted())
    return spec.epsilon(WindowCut::for_terms(WindowCut::kWhole, spec));
  return spec.filters() == Role::kTarget || spec.method == Method::kDirect
             ? WindowCut::kUnseenInMasks
             : 0;
}

// The cut for gaussian_pairs. Deeper samples would show a tighter one, however narrow the kernel.
double gaussian_cut(const PassSpec& spec) {
  if (spec.filters() == Role::kChroma) return WindowCut::kChroma;
  if (spec.type != SampleType::kU8) return WindowCut::kFloats;
  const ChannelSpec widest = std::ranges::max(spec.channels, {}, &ChannelSpec::sigma_in_levels);
  return std::max(WindowCut::kFloats, WindowCut::for_range(widest.sigma_in_levels()));
}

void tabulate_range(FloatDirectPlan& plan) {
  constexpr int kEntries = FloatDirectPlan::kTableEntries;
  const TruncatedKernel kernel = plan.spec.truncated_range_kernel(kNegligibleRangeWeight);
  // The radius falls inside the last entry, so that rounding never decides at the edge of a box.
  plan.units_per_sigma = (kEntries - 0.25) / kernel.radius;
  plan.table.resize(kEntries + 1);
  for (int i = 0; i < kEntries; ++i)
    plan.table[i] = static_cast<float>(kernel((i + 0.5) / plan.units_per_sigma));
}

}  // namespace

std::unique_ptr<Plan> FloatDirectPlan::make(const PassSpec& spec, double budget) {
  constexpr double kMostOverestimate = 1.5;  // Of tap_count, beside the tightest cut.
  const Range range = spec.allows_closed_forms()              ? Range::kRough
                      : spec.pure_gaussian(spec.range_kernel) ? Range::kGaussian
                                                              : Range::kTable;
  const double cut = plain_cut(spec, range);
  const TruncatedKernel kernel =
      truncate(spec.spatial_kernel, cut > 0 ? cut : WindowCut::kWideRange);
  if (cost_of_taps(spec, range, tap_count(spec, kernel)) >= kMostOverestimate * budget)
    return nullptr;
  const std::vector<TapPair> taps =
      cut > 0 ? tap_pairs(spec, kernel) : gaussian_pairs(spec, gaussian_cut(spec));

  auto plan = std::make_unique<FloatDirectPlan>();
  plan->spec = spec;
  plan->range = range;
  plan->units_per_sigma = kUnitsPerSigma;
  if (range == Range::kTable) tabulate_range(*plan);
  for (const TapPair& tap : taps) {
    plan->radius_x = std::max(plan->radius_x, std::abs(tap.dx));
    plan->radius_y = std::max(plan->radius_y, tap.dy);
  }
  constexpr int kLine = kCacheLine / sizeof(float);
  plan->pitch = kTileWidth + 2 * round_up(plan->radius_x, kLine) + kLine;
  const int row = plan->pitch * (guide_planes(spec.guides()) + spec.targets() + 1);
  const auto in_units = [range](float weight) {
    return range == Range::kRough ? kUnitExponent + kOctave * std::log2(weight)
                                  : kUnitWeight * weight;
  };
  plan->centre_weight = in_units(static_cast<float>(spec.spatial_kernel(0)));
  for (const TapPair& tap : taps)
    plan->pairs.push_back({tap.dy * row + tap.dx, in_units(tap.weight)});
  return plan;
}

double FloatDirectPlan::estimated_cost() const {
  return cost_of_taps(spec, range, 2.0 * static_cast<double>(pairs.size()));
}

Footprint FloatDirectPlan::footprint() const { return {std::max(radius_x, radius_y), 1}; }

std::string FloatDirectPlan::description() const {
  return join("method direct, in floats, guides ", spec.guides(), ", radius ", footprint().radius);
}

}  // namespace fbl
