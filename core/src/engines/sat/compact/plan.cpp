#include "engines/sat/compact/plan.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <numeric>

#include "approximation/boxes.h"
#include "base/error.h"

namespace fbl {
namespace {

constexpr double kOne = 65536;
constexpr double kLargestSum = 65400 - CompactSatPlan::kHeadroom;
constexpr double kLargestNode = 32700;
constexpr double kWeightUnit = CompactSatPlan::kWeightUnit;

// Rounding moves a lone pixel by a few times sigma_range / (the units that it counts for).
constexpr double kLargestSigmaPerUnit = 1.25;
// A target's moves by a share of its whole span, so it needs about a unit for each level.
constexpr double kLeastUnitsForTarget = 240;

std::vector<std::uint16_t> box_weights(const std::vector<double>& kernel, double scale) {
  std::vector<std::uint16_t> weights;
  for (std::size_t i = 0; i < kernel.size(); ++i) {
    const double step = kernel[i] - (i + 1 < kernel.size() ? kernel[i + 1] : 0);
    weights.push_back(static_cast<std::uint16_t>(std::clamp(step * scale * kOne, 0.0, kOne - 1)));
  }
  return weights;
}

// The lattice is compiled for each size. Only small nodes gain much from half an AVX2 vector.
int node_size_for(int slices) {
  constexpr int kVector = 2 * kSliceGroup;
  constexpr int kLargestSmall = 40;
  return slices > kVector && slices <= kLargestSmall ? slices : round_up(slices, kVector);
}

using Window = std::array<std::int16_t, kSliceGroup>;

// A table's window between its two nearest rows, so that no second rounding adds to the phase's.
Window window_at(const RangeTables& range, const AlignedVector<float>& table, double phase,
                 double unit) {
  const int row = std::clamp(static_cast<int>(phase * range.phases()), 0, range.phases() - 2);
  const auto between = static_cast<float>(phase * range.phases() - row);
  const float* values = &table[std::size_t{kSliceGroup} * row];
  Window window{};
  for (int k = 0; k < kSliceGroup; ++k) {
    const float value = values[k] + between * (values[k + kSliceGroup] - values[k]);
    // The offset keeps it positive, where cutting it short is rounding down.
    window[k] = static_cast<std::int16_t>(
        static_cast<int>(value * static_cast<float>(unit) + 32768.5F) - 32768);
  }
  return window;
}

void tabulate_levels(const RangeTables& range, double unit, CompactSatPlan& plan) {
  const std::size_t levels = plan.levels();
  plan.profiles.assign((levels + 1) * plan.profile_pitch, 0);
  plan.weights.resize(levels * 2 * kSliceGroup);
  auto weights = plan.weights.begin();
  for (int level = 0; level < plan.levels(); ++level) {
    const int first = level * plan.slice_scale >> (16 + plan.fraction_bits);
    const double phase = (level << plan.dropped_bits) / range.spacing - first;
    std::ranges::copy(window_at(range, range.v, phase, unit),
                      &plan.profiles[level * plan.profile_pitch + first]);
    weights = std::ranges::copy(window_at(range, range.u, phase, kWeightUnit), weights).out;
    weights =
        std::ranges::copy(
            window_at(range, plan.targets > 0 ? range.u : range.w, phase, kWeightUnit), weights)
            .out;
  }
}

void tabulate_phases(const RangeTables& range, CompactSatPlan& plan) {
  constexpr int kPhases = 1 << CompactSatPlan::kPhaseBits;
  plan.slice_pairs.resize(kSliceGroup / 2);
  for (int phase = 0; phase < kPhases; ++phase) {
    const Window u = window_at(range, range.u, (phase + 0.5) / kPhases, kWeightUnit);
    const Window w = window_at(range, range.w, (phase + 0.5) / kPhases, kWeightUnit);
    for (int k = 0; k < kSliceGroup; ++k) {
      plan.slice_pairs[k / 2].u[phase][k % 2] = u[k];
      plan.slice_pairs[k / 2].w[phase][k % 2] = w[k];
    }
  }
}

}  // namespace

std::unique_ptr<CompactSatPlan> CompactSatPlan::make(const PassSpec& spec, const Lattice& lattice,
                                                     const RangeTables& range,
                                                     const FrameCells* prepared) {
  const auto too_fine = [](const ChannelSpec& channel) {
    return is_target(channel.role) && !channel.bytes;
  };
  if (!spec.integer() || spec.weighted() || std::ranges::any_of(spec.channels, too_fine))
    return nullptr;
  const auto factors = separate(lattice.kernel);
  CompactSatPlan plan;
  plan.prepared = prepared;
  plan.targets = spec.targets();
  plan.cell = lattice.cell_width;
  plan.reach = lattice.kernel.x.bins();
  plan.node_size = node_size_for(range.slices);
  plan.terms = lattice.terms;
  const auto fits = [](float weight) { return std::abs(weight) * kWeightUnit < 32767; };
  if (range.window != kSliceGroup || range.gain != 1 || range.spacing <= (spec.span() + 1) / 256 ||
      !std::ranges::all_of(range.uw, fits) || !factors ||
      !std::ranges::is_sorted(factors->y, std::greater()) || plan.cell == 1 ||
      spec.sigma_x != spec.sigma_y || plan.cell > (plan.targets > 0 ? kMaxTargetCell : kMaxCell) ||
      plan.reach < kLeastReach || plan.reach > kMaxReach || plan.node_size > kMaxNodeSize) {
    return nullptr;
  }

  // Each stage is scaled so that the widest box of the next just fits when every pixel is in it.
  const double cells = 2.0 * plan.reach;
  const double pixels = plan.cell * plan.cell;
  const double mass = 2 * std::accumulate(factors->y.begin(), factors->y.end(), 0.0);
  const double lone_in_cell = kLargestSum / (cells * pixels);
  const double lone_in_row = lone_in_cell / mass;
  const double down = std::min(1.0, kLargestNode / kLargestSum * cells / mass);
  const double least_units = plan.targets > 0
                                 ? kLeastUnitsForTarget
                                 : spec.sigma_range() * 255 / spec.span() / kLargestSigmaPerUnit;
  if (lone_in_row * down < least_units) return nullptr;

  const auto bits = static_cast<int>(std::bit_width(static_cast<unsigned>(spec.span())));
  plan.dropped_bits = std::max(0, bits - kMaxLevelBits);
  plan.fraction_bits = bits - plan.dropped_bits - 8;
  plan.profile_pitch = round_up(plan.node_size, kCacheLine / sizeof(std::uint16_t));
  if (plan.levels() * plan.profile_pitch >= kOne * kIndexUnit) return nullptr;

  const double unit = std::floor(kLargestSum / (plan.cell * patch_rows(plan.cell)));
  plan.patch_scale = static_cast<std::uint16_t>(kOne * lone_in_cell / unit);
  plan.weights_x = box_weights(factors->y, 1 / mass);
  plan.weights_y = box_weights(factors->y, down);
  plan.slice_scale = static_cast<std::uint16_t>(kOne * (1 << (bits - 8)) / range.spacing);
  plan.spacing = static_cast<float>(range.spacing);
  plan.cell_scale = static_cast<float>(lone_in_cell);
  tabulate_levels(range, unit, plan);
  tabulate_phases(range, plan);
  return std::make_unique<CompactSatPlan>(std::move(plan));
}

Tiles CompactSatPlan::tiles(int columns, int rows, int threads) const {
  // Wider rows leave the first cache, and narrower ones spend more on their margins.
  constexpr int kRowSlices = 4096;
  constexpr int kColumnsPerMargin = 12;
  const int tile_columns =
      std::min(std::max(kRowSlices / node_size, kColumnsPerMargin * reach), kMaxTileWidth / cell);
  return Tiles::stacked(columns, rows, tile_columns, reach, threads);
}

double CompactSatPlan::cost() const {
  // In cycles. All but the first are for a unit of slices.
  constexpr int kUnit = 16;
  constexpr double kToReadOut = 5;
  constexpr double kPerPixel = 0.5;
  constexpr double kPerCellRow = 1.3;
  constexpr double kPerBox = 3.5;
  const double per_set =
      node_size * (kPerPixel + kPerCellRow / cell + kPerBox * reach / (cell * cell)) / kUnit;
  return (1 + targets) * (kToReadOut + per_set);
}

Footprint CompactSatPlan::footprint() const { return {(reach + 1) * cell, cell}; }

std::string CompactSatPlan::description() const {
  return join("method sat, cells ", cell, "x", cell, ", slices ", node_size,
              " in 16 bits, Haar terms ", terms);
}

}  // namespace fbl
