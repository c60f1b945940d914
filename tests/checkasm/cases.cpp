#include "checkasm/cases.h"

#include <cmath>
#include <limits>

#include "engines/direct/bytes/plan.h"
#include "engines/direct/floats/plan.h"
#include "engines/mixture/plan.h"
#include "engines/sat/general/plan.h"
#include "engines/sat/lookup/plan.h"
#include "engines/sat_full/plan.h"
#include "support/filtering.h"

namespace fbl::test {
namespace {

constexpr double kNoBudget = std::numeric_limits<double>::infinity();

template <typename EnginePlan>
std::unique_ptr<Plan> plan_by_bid(const PassSpec& spec) {
  PlanRequest request{spec, kNoBudget};
  EnginePlan::propose_plan(request);
  return std::move(request.cheapest);
}

// A grid moves each pixel to the middle of its cell, by c / sqrt(12) on average, which changes a
// Gaussian's weight by that many sigmas. Interpolating between nodes adds c^2 / 8 of its curvature,
// whose rms is sqrt(2). The two axes err independently.
double grid_error(const PassSpec& spec, int cell_width, int cell_height) {
  const auto along = [](double c) { return c / std::sqrt(12) + std::sqrt(2) * c * c / 8; };
  return std::hypot(along(cell_width / spec.sigma_x), along(cell_height / spec.sigma_y));
}

// A Gaussian that is cut where it falls to `cut` loses that share of its weight.
double cut_error(double cut) { return std::sqrt(cut); }

// Slices so many sigmas apart can move the edge of a kernel, which lies about 2 sigmas out, by half
// their spacing.
double blur_of(double spacing) { return spacing / 4; }

Tolerance lookup_tolerance(const PassSpec& spec) {
  const auto plan = LookupPlan::make(spec);
  const double spacing = plan->range.spacing() / plan->range.sigma;
  // A pixel interpolates results for levels up to half a spacing away. To first order the two
  // cancel, which leaves spacing^2 / 8 of the range kernel's curvature.
  const double interpolation = std::sqrt(2) * spacing * spacing / 8;
  // An entry is rounded to half a level, and 16-bit sums resolve a lone pixel to 3 in 255 or
  // better.
  const bool mean_shift = plan->range.formula == NodeFormula::kMeanShift;
  return {.weight_error = grid_error(spec, plan->cell.width, plan->cell.height) + interpolation,
          .sigma_error = mean_shift ? interpolation / 2 : 0,
          .widening = blur_of(spacing),
          .levels = 0.5 + (plan->in_16_bits ? 3 * plan->range.sensitivity() / kFullScale : 0)};
}

RangeTables wide_tables(const PassSpec& spec) {
  static std::optional<RangeFit> fit;  // Slow to make.
  return sparse_range_tables(spec, fit);
}

std::unique_ptr<Plan> wide_plan(const PassSpec& spec) {
  return std::make_unique<GeneralSatPlan>(spec, make_spatial_grid(spec), wide_tables(spec));
}

Tolerance wide_tolerance(const PassSpec& spec) {
  const SpatialGrid grid = make_spatial_grid(spec);
  // The range terms fit the kernel within 1%, and a phase places a sample within an eighth of a
  // level.
  return {.weight_error = grid_error(spec, grid.cell_width, grid.cell_height),
          .sigma_error = 0.01,
          .widening = blur_of(wide_tables(spec).spacing / spec.sigma_range()),
          .levels = 0.125};
}

Tolerance byte_direct_tolerance(const PassSpec& spec) {
  // A table has at least 16 entries for 4 sigmas, so a difference is rounded by up to a quarter
  // sigma.
  const double cut = spec.method == Method::kDirect ? 0.04 : 0.16;
  return {.weight_error = cut_error(cut) + 0.25, .levels = 0.25};
}

Tolerance float_direct_tolerance(const PassSpec& spec) {
  // Rough exponentials are within 3%.
  return {.weight_error = cut_error(spec.allows_closed_forms() ? 0.06 : 0.002) + 0.03};
}

// The window is cut at 0.01, and the Haar terms leave up to 6% of the kernel. That much weight
// pulls hardest from one range sigma away, where the range kernel is 0.61.
Tolerance sat_full_tolerance(const PassSpec& /*spec*/) {
  return {.weight_error = cut_error(0.01) + 0.06, .sigma_error = 0.06 * 0.61};
}

// Cells are 1.1 to 1.3 sigmas wide, and their parts are fitted for a quarter of the range sigma.
// A part may spread over 0.72 sigma, which widens the kernel for its pixels. One of twenty
// pixels in it may lie across a step of the target.
Tolerance mixture_tolerance(const PassSpec& spec) {
  const int cell = static_cast<int>(std::lround(1.3 * spec.sigma_x));
  return {.weight_error = grid_error(spec, cell, cell),
          .sigma_error = 0.25,
          .widening = std::hypot(1, 0.72) - 1,
          .levels = spec.targets() > 0 ? 255.0 / 20 : 0};
}

const Engine kLookup{
    "lookup", [](const PassSpec& spec) -> std::unique_ptr<Plan> { return LookupPlan::make(spec); },
    lookup_tolerance, true};
const Engine kWide{"wide", wide_plan, wide_tolerance};
const Engine kByteDirect{"direct_bytes", ByteDirectPlan::make, byte_direct_tolerance};
const Engine kFloatDirect{
    "direct_floats", [](const PassSpec& spec) { return FloatDirectPlan::make(spec, kNoBudget); },
    float_direct_tolerance};
const Engine kSatFull{"sat_full", plan_by_bid<SatFullPlan>, sat_full_tolerance};
const Engine kMixture{"mixture", plan_by_bid<MixturePlan>, mixture_tolerance};

Options with_kernel(Options options, KernelShape range) {
  options.range_kernel = Kernel(range);
  return options;
}

Options with_terms(Options options, int terms) {
  options.range_terms = terms;
  return options;
}

Options with_amount(Options options, double amount) {
  options.amount = amount;
  return options;
}

}  // namespace

std::vector<Case> all_cases() {
  constexpr Role kChroma = Role::kChromaTarget;
  return {
      {kLookup, "2x2", sigmas(2, 20)},
      {kLookup, "2x2_two_groups", sigmas(2, 8)},
      {kLookup, "4x2", sigmas(3, 12)},
      {kLookup, "4x4", sigmas(4, 20)},
      {kLookup, "many_terms", with_terms(sigmas(4, 7), 8)},
      {kLookup, "4x6", sigmas(6, 30)},
      {kLookup, "16x16", sigmas(16, 8)},
      {kLookup, "32_bits", sigmas(10, 50)},
      {kLookup, "whole_frame", sigmas(40, 15)},
      {kLookup, "ratio", sigmas(5, 120)},
      {kLookup, "tukey", with_kernel(sigmas(4, 20), KernelShape::kTukey)},
      {kLookup, "amount", with_amount(sigmas(4, 20), 0.75)},
      {kLookup, "10_bits", sigmas(4, 20), 1023},
      {kLookup, "16_bits", sigmas(2.5, 9), 65535},
      {kLookup, "target", sigmas(4, 20), 255, 1, 1},
      {kLookup, "three_targets_in_32_bits", sigmas(12, 10), 255, 1, 3},
      {kLookup, "chroma", sigmas(2, 20), 255, 1, 2, kChroma},
      {kLookup, "chroma_10_bits", sigmas(5, 20), 1023, 1, 2, kChroma},
      {kWide, "1x1", sigmas(1, 20)},
      {kWide, "bytes", sigmas(4, 20)},
      {kWide, "histograms", sigmas(30, 12)},
      {kWide, "floats", sigmas(6, 20), 0},
      {kWide, "tukey", with_kernel(sigmas(4, 20), KernelShape::kTukey), 65535},
      {kWide, "two_targets", sigmas(5, 20), 65535, 1, 2},
      {kByteDirect, "short_table", sigmas(1, 10)},
      {kByteDirect, "long_table", sigmas(1.8, 40, Method::kDirect)},
      {kByteDirect, "12_bits", sigmas(1.5, 20), 4095},
      {kByteDirect, "target", sigmas(2, 20), 255, 1, 1},
      {kFloatDirect, "grey", sigmas(1.5, 20, Method::kDirect), 0},
      {kFloatDirect, "laplace", with_kernel(sigmas(1, 20), KernelShape::kLaplace)},
      {kFloatDirect, "colour", sigmas(1.5, 20), 255, 3},
      {kFloatDirect, "colour_guide", sigmas(1.5, 20), 65535, 3, 2},
      {kSatFull, "bytes", sigmas(2, 20, Method::kSatFull)},
      {kSatFull, "16_bits", sigmas(2, 20, Method::kSatFull), 65535},
      {kMixture, "grey", sigmas(4, 20), 0},
      {kMixture, "colour", sigmas(4, 20), 255, 3},
      {kMixture, "large_cells", sigmas(12, 20), 255, 3},
      {kMixture, "colour_guide", sigmas(4, 20), 255, 3, 1},
  };
}

}  // namespace fbl::test
