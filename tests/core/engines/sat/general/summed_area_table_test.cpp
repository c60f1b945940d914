#include "engines/sat/general/summed_area_table-inl.h"

#include <random>

#include "support/checks.h"
#include "support/filtering.h"

namespace fbl::test {
namespace {

PassSpec spec_for(const Options& options) { return PassSpec::make(options, {{full_hd()}}); }

GeneralSatPlan plan_for(const Options& options) {
  const PassSpec spec = spec_for(options);
  std::optional<RangeFit> fit;
  return {spec, make_spatial_grid(spec), sparse_range_tables(spec, fit)};
}

// Feeds so many rows of nearly full cells that the table wraps, then sums a node's cells by hand.
void expect_box_sums(const GeneralSatPlan& plan) {
  const int columns = 40 + 2 * plan.radius_x();
  const int rows = 600;
  const int nodes = 41;
  std::mt19937 random(1);
  std::uniform_real_distribution<float> share(0.8F, 1);
  AlignedVector<float> cells(std::size_t{1} * rows * columns * plan.node_size);
  const auto pixels = static_cast<float>(plan.grid.cell_width * plan.grid.cell_height);
  for (float& cell : cells) cell = share(random) * pixels;
  const auto cell = [&](int i, int j) {
    return &cells[(std::size_t{1} * j * columns + i) * plan.node_size];
  };

  Arena measure;
  static_cast<void>(HWY_NAMESPACE::SummedAreaTable(plan, nodes, measure));
  Buffer memory;
  Arena arena(memory.reserve(measure.used()));
  HWY_NAMESPACE::SummedAreaTable table(plan, nodes, arena);
  table.start(nodes, 0, false);
  for (int j = 0; j < rows; ++j) table.append(cell(0, j), 0, columns);
  AlignedVector<float> sums(std::size_t{1} * nodes * plan.node_size);
  table.prepare();

  const Quadrant& kernel = plan.grid.kernel;
  const auto bin = [](int offset, bool odd) {
    return offset >= 0 ? offset : -offset - (odd ? 0 : 1);
  };
  const auto by_hand = [&](int age, int node, int slice) {
    double sum = 0;
    for (int dy = -plan.radius_y(); dy < plan.radius_y(); ++dy) {
      for (int dx = -plan.radius_x(); dx < plan.radius_x(); ++dx) {
        sum += kernel.value(bin(dx, kernel.x.odd), bin(dy, kernel.y.odd)) *
               cell(node + plan.radius_x() + dx, rows - age - plan.radius_y() + dy)[slice];
      }
    }
    return sum;
  };
  for (int age = 0; age < HWY_NAMESPACE::SummedAreaTable::kTogether; ++age) {
    table.read(age, sums.data());
    const double scale = sums[0] / by_hand(age, 0, 0);
    EXPECT_GE(scale, 1000);
    for (int i = 0; i < nodes * plan.node_size; ++i) {
      ASSERT_NEAR(sums[i] / by_hand(age, i / plan.node_size, i % plan.node_size) / scale, 1, 1e-3);
    }
  }
}

TEST(SummedAreaTable, ReadsSeparableBoxesAfterWrapping) {
  for (const double sigma : {1.0, 4.0, 11.0}) {
    const GeneralSatPlan plan = plan_for(sigmas(sigma, 50));
    ASSERT_TRUE(plan.separable());
    expect_box_sums(plan);
  }
}

TEST(SummedAreaTable, ReadsAnyBoxesAfterWrapping) {
  Options options = sigmas(6, 50);
  options.spatial_terms = 21;
  options.spatial_kernel = Kernel(KernelShape::kTukey);
  const GeneralSatPlan plan = plan_for(options);
  ASSERT_FALSE(plan.separable());
  expect_box_sums(plan);
}

TEST(GeneralSatPlan, SplitsFullHdFinelyEnoughForSixteenCores) {
  for (const double sigma : {3, 4, 6, 10, 16, 64, 256}) {
    const GeneralSatPlan plan = plan_for(sigmas(sigma, 20));
    const Tiles tiles = plan.tiles(divide_up(1920, plan.grid.cell_width),
                                   divide_up(1080, plan.grid.cell_height), plan.shares_cells(), 16);
    EXPECT_GE(tiles.count(), 2 * 16) << sigma;
  }
}

TEST(GeneralSatPlan, CostDoesNotGrowWithTheRadius) {
  for (const double sigma : {8, 16, 64, 256}) {
    EXPECT_LE(plan_for(sigmas(sigma, 20)).estimated_cost(),
              plan_for(sigmas(4, 20)).estimated_cost())
        << sigma;
  }
}

}  // namespace
}  // namespace fbl::test
