#include "engines/sat_full/plan.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "approximation/boxes.h"
#include "base/error.h"

namespace fbl {
namespace {

// Finer Haar functions than these bins allow are never among the first kMaxSpatialTerms.
constexpr int kMaxPixelBins = 32;

HalfAxis make_axis(double radius) {
  const int pixels = static_cast<int>(radius) + 1;
  HalfAxis axis = HalfAxis::uniform(std::min(pixels, kMaxPixelBins), true);
  for (int& edge : axis.edges) edge = divide_up(edge * pixels, std::min(pixels, kMaxPixelBins));
  return axis;
}

double centre(const HalfAxis& axis, int bin) {
  return ((bin == 0 ? 0 : axis.edges[bin - 1]) + axis.edges[bin] - 1) / 2.0;
}

}  // namespace

HaarApproximation full_resolution_haar(const PassSpec& spec) {
  const bool gaussian = spec.pure_gaussian(spec.spatial_kernel);
  const TruncatedKernel kernel =
      truncate(spec.spatial_kernel, spec.epsilon(gaussian ? kGaussianEpsilon : kLongTailEpsilon));
  Quadrant window(make_axis(kernel.radius * spec.sigma_x), make_axis(kernel.radius * spec.sigma_y));
  for (int j = 0; j < window.y.bins(); ++j) {
    for (int i = 0; i < window.x.bins(); ++i) {
      window.at(i, j) =
          kernel(centre(window.x, i) / spec.sigma_x, centre(window.y, j) / spec.sigma_y);
    }
  }
  if (spec.spatial_terms > 0) return approximate_by_haar(window, spec.spatial_terms);
  // A small window can have all its terms for what a large one's coarse terms cost.
  constexpr std::size_t kFewBins = 25;
  constexpr double kEnoughHaar = 0.15;  // The error left. Each box is paid for at every pixel.
  return approximate_by_haar(window, kMaxSpatialTerms,
                             window.values.size() <= kFewBins ? 0 : kEnoughHaar);
}

SatFullPlan::SatFullPlan(const PassSpec& spec) : range(dense_range_tables(spec)) {
  HaarApproximation haar = full_resolution_haar(spec);
  terms = haar.terms;

  // With integer weights the running sums are exact, so they cannot drift over a frame.
  constexpr double kFinestWeights = 65536;
  constexpr double kLargestTotal = 1e9;  // Half of what 32 bits hold.
  const double scale =
      std::min(kFinestWeights, kLargestTotal / (haar.kernel.mass() * range.phases()));
  for (double& value : haar.kernel.values) value = std::round(value * scale);

  std::map<int, Tier, std::greater<>> by_reach;
  for (const Box& box : to_boxes(haar.kernel)) {
    by_reach[box.radius_y].boxes.push_back({box.radius_x, static_cast<std::int32_t>(box.weight)});
    half_width_x = std::max(half_width_x, box.radius_x);
  }
  std::map<int, std::int32_t> row;
  for (auto& [radius_y, tier] : by_reach) {
    tier.half_width = radius_y;
    for (const Run& box : tier.boxes) row[box.half_width] += box.weight;
    for (const auto& [half_width, weight] : row) tier.row.push_back({half_width, weight});
    tiers.insert(tiers.begin(), tier);
  }
}

double SatFullPlan::estimated_cost() const {
  // In cycles. A sample that lies between two slices pays twice for a box.
  constexpr double kPerBox = 7;
  constexpr double kPerGroup = 2;
  double boxes = 0;
  for (const Tier& tier : tiers) boxes += static_cast<double>(tier.boxes.size());
  return boxes * kPerBox * (range.phases() > 1 ? 2 : 1) + kPerGroup * range.slices / kSliceGroup;
}

void SatFullPlan::propose_plan(PlanRequest& request) {
  if (!request.spec.allows(Method::kSatFull)) return;
  request.refusal = why_no_slices(request.spec);
  if (!request.refusal) request.offer(std::make_unique<SatFullPlan>(request.spec));
}

Footprint SatFullPlan::footprint() const {
  return {std::max(half_width_x, tiers.back().half_width), 1};
}

std::string SatFullPlan::description() const {
  return join("method sat-full, cells 1x1, slices ", range.slices - range.window, ", window ",
              range.window, ", Haar terms ", terms);
}

}  // namespace fbl
