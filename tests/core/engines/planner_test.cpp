#include "engines/planner.h"

#include "support/checks.h"
#include "support/filtering.h"

namespace fbl::test {
namespace {

// The estimate, not a time.
double cost_of(const Options& options) {
  return Planner().plan(PassSpec::make(options, {{full_hd()}})).estimated_cost();
}

// The costliest are near a spatial sigma of 2, where the direct sum and the finest grid cross.
TEST(Planner, NoPairOfSigmasFallsOffACliff) {
  for (int s = -8; s <= 64; ++s) {
    for (const double sigma_r : {2, 3, 6, 20, 60, 100, 255}) {
      EXPECT_LE(cost_of(sigmas(std::exp2(s / 8.0), sigma_r)), 8 * cost_of({}))
          << s << ", " << sigma_r;
    }
  }
}

TEST(Planner, FiniteFloatsTakeNarrowLanes) {
  BoundedImage floats = full_hd({.high = 255});
  EXPECT_TRUE(mentions(Planner().plan(PassSpec::make({}, {{floats}})).description(), "look-up"));
  floats.finite = false;
  EXPECT_TRUE(mentions(Planner().plan(PassSpec::make({}, {{floats}})).description(), "32 bits"));
}

}  // namespace
}  // namespace fbl::test
