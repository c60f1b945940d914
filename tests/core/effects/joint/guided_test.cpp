// Colour guides, weights, small sources, and samples that only mixtures serve well.

#include "support/checks.h"
#include "support/colour.h"

namespace fbl::test {
namespace {

TEST(Guided, AMaskFollowsAColourGuide) {
  const Channels rgb = color_photograph("astronaut.ppm");
  const Picture mask = Picture::make(rgb[0].width, rgb[0].height, [&](int x, int y) {
    return rgb[0].at(x / 4 * 4, y / 4 * 4) > rgb[1].at(x / 4 * 4, y / 4 * 4) + 20 ? 255 : 0;
  });
  for (const double sigma_s : {2, 5, 16}) {
    const ExactColour exact{sigma_s, {20, 20, 20}, 1, 41};
    EXPECT_TRUE(accurate(compare(guided_as(exact, rgb, {mask}), exact.guided(rgb, {mask})), 45, 25))
        << sigma_s;
  }
}

TEST(Guided, ShadingAndTextureThatTheGuideLacksAreFilteredAsWell) {
  const Channels rgb = color_photograph("astronaut.ppm");
  const Picture target = Picture::make(256, 256, [&](int x, int y) { return rgb[1].at(y, x); });
  for (const double sigma_s : {4, 9}) {
    const ExactColour exact{sigma_s, {20, 20, 20}, 1, 23};
    EXPECT_TRUE(
        accurate(compare(guided_as(exact, rgb, {target}), exact.guided(rgb, {target})), 52, 8))
        << sigma_s;
  }
}

TEST(Guided, PixelsOfNoWeightAreFilledAndLeaveTheirNeighbours) {
  const auto in_hole = [](int x, int y) { return x >= 27 && x < 37 && y >= 21 && y < 31; };
  const Picture depth = Picture::make(
      64, 56, [&](int x, int y) { return in_hole(x, y) ? 0 : 1500; }, 65535);
  const Picture weights =
      Picture::make(64, 56, [&](int x, int y) { return in_hole(x, y) ? 0 : 1; });
  for (const double sigma_s : {2, 4, 8, 30}) {
    for (const int channels : {1, 3}) {
      const ExactColour exact{sigma_s, {20, 20, 20}, 1, 1, &weights};
      EXPECT_EQ(guided_as(exact, Channels(channels, flat(64, 56, 90)), {depth})[0],
                flat(64, 56, 1500, 65535))
          << sigma_s;
    }
  }
}

TEST(Guided, WeightsFarUnderTheLargestStillCount) {
  const Channels grey{photograph("astronaut.ppm").cropped({90, 80, 150, 130})};
  const Picture weights = Picture::make(
      60, 50, [](int x, int) { return static_cast<float>(std::pow(10, -x / 12.0)); }, 0);
  for (const double sigma_s : {1.5, 4.0, 20.0}) {
    const ExactColour exact{sigma_s, {20}, 1, 3, &weights};
    EXPECT_TRUE(accurate(compare(guided_as(exact, grey, {}), exact(grey)), 45)) << sigma_s;
  }
}

TEST(Guided, WithoutAnyWeightThePictureStays) {
  const Picture weights = flat(40, 30, 0);
  const Channels grey{noise(40, 30, 1)};
  for (const double sigma_s : {1, 8})
    EXPECT_EQ(guided_as({sigma_s, {20}, 1, 1, &weights}, grey, {}), grey);
}

TEST(Guided, ASmallMaskSnapsToTheGuidesEdges) {
  const auto inside = [](double x, double y) { return std::hypot(x - 161, y - 88) < 62; };
  const Channels guide = painted(320, 180, [&](int x, int y) {
    return inside(x, y) ? Colour{200, 60, 60} : Colour{40, 138, 78};
  });
  const Picture mask =
      Picture::make(64, 36, [&](int x, int y) { return inside(5 * x + 2, 5 * y + 2) ? 255 : 0; });
  const Picture truth =
      Picture::make(320, 180, [&](int x, int y) { return inside(x, y) ? 255 : 0; });
  // Enlarged without the guide, pixels along the edge would be wholly wrong.
  EXPECT_LE(compare(guided_as({8, {15, 15, 15}}, guide, {mask})[0], truth).worst, 12);
  EXPECT_LE(compare(guided_as({0.5, {15, 15, 15}}, guide, {mask})[0], truth).worst, 40);
  EXPECT_TRUE(fails_naming("larger than the guide", [&] {
    guided_as({8, {15}}, {mask}, {truth});
  }));
}

TEST(Guided, ASourceMayBeLargerAlongOneSide) {
  const auto inside = [](double x, double y) { return std::hypot(x - 81, y - 44) < 31; };
  const Picture guide =
      Picture::make(160, 90, [&](int x, int y) { return inside(x, y) ? 200 : 40; });
  const Picture truth =
      Picture::make(160, 90, [&](int x, int y) { return inside(x, y) ? 255 : 0; });
  for (const auto& size : {std::pair(128, 128), {160, 200}, {333, 45}}) {
    const Picture mask = Picture::make(size.first, size.second, [&](int x, int y) {
      return inside((x + 0.5) * 160 / size.first - 0.5, (y + 0.5) * 90 / size.second - 0.5) ? 255
                                                                                            : 0;
    });
    // Half a sample of the mask is a sixteenth of a window that the edge cuts in two.
    EXPECT_LE(compare(guided_as({8, {15}}, {guide}, {mask})[0], truth).worst, 16) << size.first;
  }
  // Every row counts, by its weight.
  const Picture stripes = Picture::make(40, 180, [](int, int y) { return y % 2 == 0 ? 100 : 200; });
  const Picture weights = Picture::make(40, 180, [](int, int y) { return y % 2 == 0 ? 1 : 3; });
  EXPECT_EQ(guided_as({2, {15}}, {guide}, {stripes})[0], flat(160, 90, 150));
  EXPECT_EQ(guided_as({2, {15}, 1, 1, &weights}, {guide}, {stripes})[0], flat(160, 90, 175));
}

TEST(Guided, WeightsMayHaveTheSmallSourcesSize) {
  Picture depth = flat(16, 12, 1500, 65535);
  Picture weights = flat(16, 12, 1, 0);
  depth.at(7, 5) = weights.at(7, 5) = 0;
  EXPECT_EQ(guided_as({4, {20}, 1, 1, &weights}, {flat(64, 48, 90)}, {depth})[0],
            flat(64, 48, 1500, 65535));
}

TEST(Mixtures, MillimetresKeepTheirStepAndLoseTheirNoise) {
  Picture step = with_noise(flat(128, 96, 100), 8, 3);
  step.max_value = 65535;
  for (int y = 0; y < step.height; ++y) {
    for (int x = 0; x < step.width; ++x) step.at(x, y) += x < 61 ? 100 : 700;
  }
  for (const double sigma_s : {2, 4, 8, 16})
    EXPECT_LE(error_of(step, sigmas(sigma_s, 0.08), 3).worst * 257, 3) << sigma_s;
}

TEST(Mixtures, AFloatOutlierCostsNoMoreAndSpoilsNothing) {
  Picture picture = photograph("camera.pgm").as_floats(0.002, 0.75);
  picture.at(50, 60) = -9999;
  const Options options = sigmas(32, 0.05);
  const Picture result = filtered(picture, options);
  EXPECT_LE(compare(result, exact_for(options, 211)(picture)).worst, 0.01);
  EXPECT_EQ(result.at(50, 60), -9999);

  Planner planner;
  const BoundedImage shape = full_hd({.low = -9999, .high = 1.3F});
  EXPECT_TRUE(mentions(planner.plan(PassSpec::make(options, {{shape}})).description(), "mixture"));
}

}  // namespace
}  // namespace fbl::test
