#include "plan/compact_sat_plan.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <numeric>

#include "base/error.h"

namespace fbl {
namespace {

constexpr double kOne = 65536;
constexpr double kLargestSum = 65400 - CompactSatPlan::kHeadroom;
constexpr double kLargestNode = 32700;
constexpr double kWeightUnit = 16384;
constexpr int kMaxPlanes = 6;

// Rounding moves a lone pixel by a few times sigma_range / (the units that it counts for).
constexpr double kLargestSigmaPerUnit = 1.25;

std::vector<std::uint16_t> box_weights(const std::vector<double>& kernel, double scale) {
  std::vector<std::uint16_t> weights;
  for (std::size_t i = 0; i < kernel.size(); ++i) {
    const double step = kernel[i] - (i + 1 < kernel.size() ? kernel[i + 1] : 0);
    weights.push_back(static_cast<std::uint16_t>(std::clamp(step * scale * kOne, 0.0, kOne - 1)));
  }
  return weights;
}

void tabulate(const RangeTables& range, double unit, CompactSatPlan& plan) {
  constexpr int kPlaneSize = CompactSatPlan::kRows * CompactSatPlan::kPlaneSlices;
  plan.profiles.assign(std::size_t{1} * plan.planes * kPlaneSize, 0);
  plan.weights.assign(std::size_t{2} * CompactSatPlan::kRows * kSliceGroup, 0);
  for (int level = 0; level < 256; ++level) {
    const int first = level * plan.slice_scale >> 16;
    const long exact = std::lround((level / range.spacing - first) * range.phases());
    const long row = std::clamp(exact, 0L, range.phases() - 1L) * kSliceGroup;
    for (int k = 0; k < kSliceGroup; ++k) {
      const auto [plane, lane] = std::div(first + k, CompactSatPlan::kPlaneSlices);
      plan.profiles[plane * kPlaneSize + level * CompactSatPlan::kPlaneSlices + lane] =
          static_cast<std::uint16_t>(std::lrint(range.v[row + k] * unit));
      std::int16_t* weights = &plan.weights[level * 2 * kSliceGroup + k];
      weights[0] = static_cast<std::int16_t>(std::lrint(range.u[row + k] * kWeightUnit));
      weights[kSliceGroup] = static_cast<std::int16_t>(std::lrint(range.w[row + k] * kWeightUnit));
    }
  }
}

}  // namespace

std::optional<CompactSatPlan> CompactSatPlan::make(const PassSpec& spec, const SatPlan& sat) {
  const auto factors = separate(sat.lattice.kernel);
  CompactSatPlan plan;
  plan.cell = sat.lattice.cell_width;
  plan.reach = sat.reach_x();
  plan.planes = divide_up(sat.range.slices, kPlaneSlices);
  plan.terms = sat.lattice.terms;
  if (spec.type != SampleType::kU8 || spec.targets > 0 || !spec.pure_gaussian(spec.range_kernel) ||
      spec.range_terms != 0 || !factors || !std::ranges::is_sorted(factors->y, std::greater()) ||
      plan.cell == 1 || plan.cell > kMaxCell || plan.reach < kLeastReach ||
      plan.reach > kMaxReach || plan.planes > kMaxPlanes) {
    return {};
  }

  // Each stage is scaled so that the widest box of the next just fits when every pixel is in it.
  const double cells = 2.0 * plan.reach;
  const double pixels = plan.cell * plan.cell;
  const double mass = 2 * std::accumulate(factors->y.begin(), factors->y.end(), 0.0);
  const double lone_in_cell = kLargestSum / (cells * pixels);
  const double lone_in_row = lone_in_cell / mass;
  const double down = std::min(1.0, kLargestNode / kLargestSum * cells / mass);
  if (spec.sigma_range > kLargestSigmaPerUnit * lone_in_row * down) return {};

  const double unit = std::floor(kLargestSum / (plan.cell * patch_rows(plan.cell)));
  plan.patch_scale = static_cast<std::uint16_t>(kOne * lone_in_cell / unit);
  plan.weights_x = box_weights(factors->y, 1 / mass);
  plan.weights_y = box_weights(factors->y, down);
  plan.slice_scale = static_cast<std::uint16_t>(kOne / sat.range.spacing);
  plan.spacing = static_cast<float>(sat.range.spacing);
  plan.cell_scale = static_cast<float>(lone_in_cell);
  tabulate(sat.range, unit, plan);
  return plan;
}

Tiles CompactSatPlan::tiles(int columns, int rows, int threads) const {
  // Wider rows leave the first cache, and narrower ones spend more on their margins.
  constexpr int kRowVectors = 256;
  const int tile_columns =
      std::min(std::max(kRowVectors / planes, 12 * reach), kMaxTileWidth / cell);
  return Tiles::tall(columns, rows, tile_columns, 2 * reach, threads);
}

double CompactSatPlan::cost() const {
  return 5 + planes * (0.5 + 1.3 / cell + 3.5 * reach / (cell * cell));
}

Footprint CompactSatPlan::footprint() const { return {(reach + 1) * cell, cell}; }

std::string CompactSatPlan::description() const {
  return join("method sat, cells ", cell, "x", cell, ", slices ", planes * kPlaneSlices,
              " in 16 bits, Haar terms ", terms);
}

}  // namespace fbl
