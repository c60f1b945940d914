#include "engines/sat/lookup/plan.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "approximation/boxes.h"
#include "base/error.h"
#include "base/simd_target.h"
#include "engines/sat/spatial_grid.h"

namespace fbl {
namespace {

constexpr int kBlockPixels = LookupPlan::kBlockWidth * LookupPlan::kBlockHeight;
constexpr int kLargestWord = 65535;
constexpr int kDitherGain = 2;  // See LookupPlan::odd_row_profiles.

// A mask or a depth map of more than 8 bits is wanted to its last bit, which the tables do not
// have.
bool has_deep_target(const PassSpec& spec) {
  return std::ranges::any_of(spec.channels, [](const ChannelSpec& channel) {
    return channel.role == Role::kTarget && !channel.bytes;
  });
}

// The weight of a whole window, if the pixel in its middle has 1.
double window_weight(const LookupPlan& plan) {
  return plan.cell.pixels() * plan.boxes_x.gain() * plan.boxes_y.gain();
}

double box_count(const LookupPlan& plan) {
  return static_cast<double>(plan.boxes_x.list.size() + plan.boxes_y.list.size());
}

// The bytes of one cell or node, with the slices of the targets that are filtered together.
int node_bytes(const LookupPlan& plan) {
  const int sets = 1 + std::min(plan.targets, LookupPlan::kTargetsAtOnce);
  return sets * plan.range.slices * (plan.in_16_bits ? 2 : 4);
}

// Fewer terms than the default ask for speed, and accept larger errors.
double error_allowance(const PassSpec& spec) {
  constexpr int kDefaultSpatialTerms = 49;
  const auto shortfall = [](int terms, double usual) {
    return terms > 0 ? std::max(1.0, usual / terms) : 1;
  };
  return std::pow(shortfall(spec.range_terms, kDefaultRangeTerms), 2) *
         shortfall(spec.spatial_terms, kDefaultSpatialTerms);
}

// Two roundings move a lone pixel, which is unlike all its neighbours, and photographs hardly show
// either. The limits keep such a pixel on a flat ground within 13 levels.
//
// One is that of the tail of a profile with this peak, times all the pixels of the window.
bool resolves_tails(const PassSpec& spec, const LookupPlan& plan, int peak) {
  constexpr double kLimit = 2 * kLevel;
  return plan.range.formula == NodeFormula::kRatio ||
         window_weight(plan) * plan.range.sigma / peak <= kLimit * error_allowance(spec);
}

// The other is that of the pixel's own weight, which is least after the blur along the rows.
bool resolves_one_pixel(const PassSpec& spec, const LookupPlan& plan) {
  constexpr double kForRatio = 2.95 * kLevel;
  constexpr double kForMask = 1.9 * kLevel;     // Such a pixel would be a speck on black or white.
  constexpr double kForAllBoxes = 15 * kLevel;  // Mean shift feels the rounding of each box.
  const double limit = plan.range.formula == NodeFormula::kMeanShift
                           ? kForAllBoxes / box_count(plan)
                       : spec.has_mask() ? kForMask
                                         : kForRatio;
  const double units =
      kLargestWord / (2 * plan.boxes_y.radius() * plan.cell.pixels() * plan.boxes_x.gain());
  return plan.range.sensitivity() / units <= limit * error_allowance(spec);
}

// Chooses the type of the sums, and scales each step to fill it.
void scale_sums(const PassSpec& spec, LookupPlan& plan) {
  const int pixels = plan.cell.pixels();
  plan.in_16_bits = plan.histograms == nullptr &&
                    resolves_tails(spec, plan, kDitherGain * (kLargestWord / kBlockPixels)) &&
                    resolves_one_pixel(spec, plan);
  if (!plan.in_16_bits) {
    constexpr double kLargestResult = 2e9;
    plan.float_profiles = plan.range.profiles<float>(spec, 1);
    plan.boxes_y.fit(false, plan.boxes_x.fit(false, pixels, kLargestResult), kLargestResult);
    return;
  }

  int peak = kLargestWord / pixels;
  if (plan.cell.width > LookupPlan::kBlockWidth ||
      !resolves_tails(spec, plan, kDitherGain * peak)) {
    constexpr double kShareFilled = 0.97;  // Each block's rounding may add half a unit.
    peak = kLargestWord / kBlockPixels;
    plan.block_scale =
        static_cast<float>(std::floor(kShareFilled * 32768 * kBlockPixels / pixels) / 32768);
  }
  const bool dithers = !resolves_tails(spec, plan, peak);
  plan.integer_profiles = plan.range.profiles<std::uint16_t>(spec, peak, dithers ? kDitherGain : 1);
  plan.odd_row_profiles = dithers ? plan.range.profile_table_size() : 0;
  // The rows are multiplied as signed numbers, and the nodes are not.
  constexpr double kLargestRow = 32700;
  constexpr double kLargestNode = 65400;
  const double largest_row =
      plan.boxes_x.fit(true, 1.0 * pixels * peak * plan.block_scale, kLargestRow);
  plan.boxes_y.fit(true, largest_row, kLargestNode);
}

TableFormat format_for_bytes(const PassSpec& spec, const LookupPlan& plan) {
  // With more terms than this, the rounding of one-byte entries would be the largest error.
  constexpr int kMostTermsForOneByte = 6;
  const RangeAxis& range = plan.range;
  if (spec.range_terms > kMostTermsForOneByte) return TableFormat::of_results(range, 2);

  // A lone pixel changes most. It does so about 0.8 sigma short of where it balances a whole window
  // of the ground, and is read between entries up to one spacing from there.
  constexpr double kShortOfBalance = 0.8;
  const double sigmas =
      std::max(1.0, std::sqrt(2 * std::log(window_weight(plan))) - kShortOfBalance);
  const double unit = (sigmas * range.sigma + range.spacing()) / (127 * kLevel);
  constexpr double kLargestUnit = 0.5;  // A larger one could round a flat area to another level.
  if (range.formula == NodeFormula::kMeanShift && unit <= kLargestUnit)
    return TableFormat::of_changes(range, unit);

  // Nodes of whole levels bend a sky's contours onto the grid, which shows once cells are this
  // wide.
  constexpr int kLeastVisibleCell = 12;
  return TableFormat::of_results(range, plan.cell.width >= kLeastVisibleCell ? 2 : 1);
}

// The most that rounding moves a flat area in the fine tables, at full scale.
int largest_rounding_error(const RangeAxis& range) {
  constexpr double kOfEntries = 14;
  constexpr double kOfLogarithm = 1.1e-3;
  constexpr double kOfRatio = 3e-4;
  const double share = range.formula == NodeFormula::kMeanShift ? kOfLogarithm : kOfRatio;
  return static_cast<int>(range.rounding_error() + kOfEntries + share * range.sensitivity());
}

AlignedVector<std::int16_t> fractions_across(int cell_width) {
  AlignedVector<std::int16_t> fractions(std::size_t{LookupPlan::kBlockHeight} *
                                        LookupPlan::kMaxTileWidth);
  for (int i = 0; i < std::ssize(fractions); ++i) {
    const int x = i / kBlockPixels * LookupPlan::kBlockWidth + i % LookupPlan::kBlockWidth;
    fractions[i] = LookupPlan::fraction_of_cell(x, cell_width);
  }
  return fractions;
}

}  // namespace

std::unique_ptr<LookupPlan> LookupPlan::make(const PassSpec& spec, const PreparedCells* prepared) {
  if (!has_vectors() || !spec.integer() || spec.weighted() || has_deep_target(spec)) return nullptr;
  const std::optional<CellSize> cell = lookup_cell_size(spec);
  const std::optional<RangeAxis> range = RangeAxis::make(spec);
  if (!cell || !range) return nullptr;
  const SpatialGrid grid = make_spatial_grid(spec, cell->width, cell->height);
  const std::optional<SeparableKernel> factors = separate(grid.kernel);
  if (!factors) return nullptr;
  std::optional<NestedBoxes> boxes_x = NestedBoxes::make(factors->x);
  std::optional<NestedBoxes> boxes_y = NestedBoxes::make(factors->y);
  if (!boxes_x || !boxes_y) return nullptr;

  auto plan = std::make_unique<LookupPlan>();
  plan->range = *range;
  plan->cell = *cell;
  plan->boxes_x = std::move(*boxes_x);
  plan->boxes_y = std::move(*boxes_y);
  plan->haar_terms = grid.terms;
  if (range->formula == NodeFormula::kRatio) {
    plan->targets = std::max(1, spec.targets());
    plan->signed_targets = spec.filters() == Role::kChromaTarget;
  } else if (prepared != nullptr && spec.iterations == 1) {
    plan->histograms = prepared->find(*cell);
  }

  plan->tables_for_bytes = format_for_bytes(spec, *plan);
  plan->fine_tables = TableFormat::of_results(*range, 2);
  plan->dead_zone = largest_rounding_error(*range);
  plan->skips_constant_tiles = spec.has_mask();
  plan->fractions_x = fractions_across(cell->width);
  scale_sums(spec, *plan);
  return plan;
}

bool LookupPlan::splats_whole_frame() const {
  // Splatting wider margins again for each tile would make the time grow with sigma. Smaller cells
  // would take too much memory.
  constexpr int kWidestMargin = 32;
  constexpr int kLeastPixelsPerByte = 2;
  const int margin = boxes_x.radius() * cell.width;
  return 2 * margin > kMaxSplatWidth - kMaxTileWidth ||
         (margin > kWidestMargin && cell.pixels() >= kLeastPixelsPerByte * node_bytes(*this));
}

Tiles LookupPlan::tiles(int columns, int rows, int threads) const {
  // The rows of the grid that are alive should stay well within the second cache.
  constexpr int kGridBytes = 96 * 1024;
  constexpr int kColumnsPerMargin = 16;  // Then the margins add an eighth.
  constexpr int kMaskTileWidth = 256;    // A narrow tile is more likely to be constant, and copied.
  const int column_bytes = (2 * boxes_y.radius() + 3) * node_bytes(*this);
  const int tile_columns =
      std::min(std::max(kGridBytes / column_bytes, kColumnsPerMargin * boxes_x.radius()),
               (skips_constant_tiles ? kMaskTileWidth : kMaxTileWidth) / cell.width);
  const int least_rows = splats_whole_frame() ? 2 : boxes_y.radius();
  return Tiles::stacked(columns, rows, tile_columns, least_rows, threads);
}

double LookupPlan::estimated_cost() const {
  // Vector operations on one group of slices, for 16 pixels or for a node.
  constexpr double kToSplat = 36;
  constexpr double kToSplatTarget = 48;
  constexpr double kToIntegrate = 15;
  constexpr double kPerBox = 4.6;
  constexpr double kToTabulate = 36;
  constexpr double kToReconstruct = 24;
  constexpr double kPerPage = 12;
  constexpr double kOperationsPerCycle = 2.2;
  constexpr double kIn32Bits = 1.8;

  const double width = in_16_bits ? 1 : kIn32Bits;
  const int outputs = std::max(1, targets);
  const double per_node =
      width * (1 + targets) * (kToIntegrate + kPerBox * box_count(*this)) + outputs * kToTabulate;
  const double per_group = width * (kToSplat + targets * kToSplatTarget) +
                           per_node * 16 / cell.pixels() +
                           outputs * kPerPage * (cell.width < kBlockWidth ? 2 : 1);
  return (outputs * kToReconstruct + range.groups() * per_group) / (16 * kOperationsPerCycle);
}

Footprint LookupPlan::footprint() const {
  return {std::max((boxes_x.radius() + 1) * cell.width, (boxes_y.radius() + 1) * cell.height),
          std::lcm(cell.width, cell.height)};
}

std::string LookupPlan::description() const {
  return join("method sat by look-up, ", histograms != nullptr ? "prepared cells " : "cells ",
              cell.width, "x", cell.height, ", slices ", range.slices, " in ", in_16_bits ? 16 : 32,
              " bits, Haar terms ", haar_terms);
}

}  // namespace fbl
