#include "engines/planner.h"
#include "engines/sat/lookup/plan.h"
#include "support/checks.h"
#include "support/colour.h"
#include "support/filtering.h"
#include "support/simd_targets.h"

namespace fbl::test {
namespace {

const Plan& plan_1080p(Planner& planner, const Options& options, int white = 255) {
  const BoundedImage shape = full_hd({.max_value = white});
  return planner.plan(PassSpec::make(options, {{shape}}));
}

TEST(Lookup, IsTheDefaultAtEveryDepth) {
  Planner planner;
  for (const int white : {255, 1023, 65535}) {
    for (const double sigma_s : {3.0, 4.0, 7.3, 16.0, 100.0, 256.0}) {
      for (const double sigma_r : {6, 12, 20, 60, 255}) {
        EXPECT_TRUE(
            mentions(plan_1080p(planner, sigmas(sigma_s, sigma_r), white).description(), "look-up"))
            << white << ", " << sigma_s << ", " << sigma_r;
      }
    }
  }
}

TEST(Lookup, HasTilesForSixteenThreadsAndACostThatDoesNotGrowWithTheRadius) {
  const auto plan_at = [](double sigma) {
    return LookupPlan::make(PassSpec::make(sigmas(sigma, 20), {{full_hd()}}));
  };
  for (const double sigma : {4, 5, 8, 16, 64}) {
    const auto plan = plan_at(sigma);
    EXPECT_GE(plan->tiles(1920 / plan->cell.width, 1080 / plan->cell.height, 16).count(), 16)
        << sigma;
    EXPECT_LE(plan->estimated_cost(), 1.1 * plan_at(4)->estimated_cost()) << sigma;
  }
}

class LookupTargets : public OnEveryTarget {};

// Each level has a picture of its own, whose far end is black and white. Otherwise clamping to the
// picture's bounds would hide a drift.
TEST_P(LookupTargets, FlatAreasStayExactAtEveryLevelAndDepth) {
  if (!has_vectors()) return;
  for (const int white : {255, 1023, 4095, 65535}) {
    for (const auto& [sigma_s, sigma_r] : {std::pair{2.0, 20},
                                           {3, 11},
                                           {4, 5},
                                           {4, 20},
                                           {4, 23},
                                           {5, 50},
                                           {4, 71},
                                           {4, 90},
                                           {9, 33},
                                           {14, 8}}) {
      Filter filter;
      filter.set_options(sigmas(sigma_s, sigma_r));
      const int radius = static_cast<int>(5 * sigma_s);
      for (int level = 0; level <= white; level += 1 + white / 256 * 2) {
        Picture picture = flat(radius + 16, 10, level, white);
        picture.at(picture.width - 1, 0) = 0;
        picture.at(picture.width - 1, 1) = white;
        const Packed packed(picture);
        filter.filter_plane(packed.plane(), packed.plane());
        ASSERT_EQ(packed.picture().cropped({0, 0, 10, 10}), flat(10, 10, level, white))
            << level << " of " << white << ", " << sigma_s << ", " << sigma_r;
      }
    }
  }
}

// Tiles that a mask's edge does not reach are copied. Which those are depends on the threads.
TEST_P(LookupTargets, AMaskComesOutTheSameWhicheverTilesAreSkipped) {
  const Picture guide = with_noise(flat(700, 300, 120), 30, 1);
  const Picture mask = Picture::make(
      700, 300, [](int x, int y) { return std::hypot(x - 250, y - 170) < 60 ? 255 : 0; });
  for (const double sigma_s : {4, 9}) {
    const ExactColour exact{sigma_s, {20}, 1, 97};
    const Channels result = guided_as(exact, {guide}, {mask}, 1);
    EXPECT_EQ(guided_as(exact, {guide}, {mask}, 7), result);
    EXPECT_TRUE(accurate(compare(result, exact.guided({guide}, {mask})), 55));
  }
}

TEST_P(LookupTargets, NeutralChromaStaysNeutralUnderLonePixels) {
  for (const int white : {255, 1023}) {
    const double neutral = (white + 1) / 2.0;
    // The corner widens the bounds, which would otherwise hide a tint.
    Picture chroma = flat(160, 40, neutral, white);
    chroma.at(159, 0) = 0;
    chroma.at(159, 1) = white;
    for (const double sigma_s : {2, 4, 7}) {
      Options options = sigmas(sigma_s, 15);
      options.chroma = true;
      const Channels result =
          frame_filtered({dots(160, 40, 11, 20).at_depth(white), chroma, chroma}, options);
      EXPECT_EQ(result[1].cropped({0, 0, 110, 40}), flat(110, 40, neutral, white))
          << white << ", " << sigma_s;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Lookup, LookupTargets, every_target(), target_name);

// If nodes held whole levels, the contours would run along the grid, and many pixels would round
// the other way.
TEST(Lookup, TheContoursOfASkyLieWhereTheExactFiltersDo) {
  const Picture sky = with_noise(
      Picture::make(200, 200, [](int x, int y) { return 150 - std::hypot(x - 60, y - 40) / 30; }),
      1.5, 1);
  for (const auto& [sigma_s, sigma_r] : {std::pair{16, 20}, {24, 45}})
    EXPECT_GE(error_of(sky, sigmas(sigma_s, sigma_r), 13).psnr, 58.5) << sigma_s;
}

TEST(Lookup, HardMasksKeep48Decibels) {
  const Picture guide = photograph("astronaut.ppm");
  const Picture mask = Picture::make(256, 256, [](int x, int y) {
    return std::hypot(x - 120, y - 110) < 70 + 12 * std::sin(x / 9.0) ? 255 : 0;
  });
  for (const double sigma_s : {4.0, 4.9, 5.8, 7.0, 11.0, 24.0}) {
    for (const double sigma_r : {8, 20, 60}) {
      const ExactColour exact{
          sigma_s, {sigma_r}, 1, 5 + 2 * static_cast<int>(sigma_s * sigma_s / 6)};
      EXPECT_GE(compare(guided_as(exact, {guide}, {mask}), exact.guided({guide}, {mask})).psnr, 48)
          << sigma_s << ", " << sigma_r;
    }
  }
}

TEST(RangeTerms, MoreAreNeverLessAccurateAndFewerNeverCostMore) {
  const Picture picture = photograph("astronaut.ppm");
  Planner planner;
  for (const auto& [sigma_s, sigma_r] :
       {std::pair{1.0, 10}, {2, 20}, {3, 12}, {4, 20}, {6, 30}, {10, 50}, {16, 8}}) {
    Options options = sigmas(sigma_s, sigma_r);
    const Picture exact = exact_for(options, 3 + 2 * static_cast<int>(sigma_s))(picture);
    std::vector<double> psnrs;
    std::vector<double> costs;
    for (const int terms : {1, 2, 3, 4, 5, 6, 7, 8, 10, 16, 32}) {
      options.range_terms = terms;
      psnrs.push_back(compare(filtered(picture, options), exact).psnr);
      costs.push_back(plan_1080p(planner, options).estimated_cost());
      if (terms == 1) continue;
      // Samples of the error this large vary by a few hundredths of a decibel.
      EXPECT_GE(psnrs.back(), psnrs[psnrs.size() - 2] - 0.05) << sigma_s << ", " << terms;
      EXPECT_GE(costs.back(), costs[costs.size() - 2]) << sigma_s << ", " << terms;
    }
    EXPECT_GT(psnrs.back(), std::max(57.0, psnrs.front() + 1)) << sigma_s;
    EXPECT_GT(costs.back(), 1.5 * costs.front()) << sigma_s;
  }
}

}  // namespace
}  // namespace fbl::test
