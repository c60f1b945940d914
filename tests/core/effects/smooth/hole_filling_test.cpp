// Pixels of weight 0, in a picture that is its own guide.

#include <random>

#include "support/allocations.h"
#include "support/checks.h"
#include "support/colour.h"
#include "support/simd_targets.h"

namespace fbl::test {
namespace {

// Filters the picture after putting `mark` wherever the weight is 0.
Channels refilled(Channels picture, const Picture& weights, double mark, double sigma_s,
                  double sigma_r, int threads = 2) {
  for (Picture& channel : picture) {
    for (std::size_t i = 0; i < weights.samples.size(); ++i) {
      if (weights.samples[i] == 0) channel.samples[i] = mark;
    }
  }
  return guided_as({sigma_s, {sigma_r, sigma_r, sigma_r}, 1, 1, &weights}, picture, {}, threads);
}

Picture with_square_hole(int side, const Rect& hole) {
  return Picture::make(side, side, [&](int x, int y) {
    return Rect{x, y, x + 1, y + 1}.clipped_to(hole).empty() ? 1 : 0;
  });
}

Colour side_colour(bool far) { return far ? Colour{220, 30, 200} : Colour{40, 190, 60}; }

class HoleFillingTargets : public OnEveryTarget {};

// Steps at any angle, with scattered missing pixels and a square of them, in every type.
TEST_P(HoleFillingTargets, MissingPixelsTakeTheDominantSideOfAStep) {
  std::mt19937 random(5);
  const auto between = [&](double low, double high) {
    return low + (high - low) * static_cast<double>(random() % 1000) / 1000;
  };
  for (int n = 0; n < 24; ++n) {
    const double sigma_s = std::exp2(between(0.6, 4));
    const double angle = between(0, 6.3);
    const Channels sides = painted(61, 47, [&](int x, int y) {
      return side_colour((x - 30.2) * std::cos(angle) + (y - 23.3) * std::sin(angle) > 0);
    });
    const double share = between(0.02, 0.5);
    const double radius = std::min(sigma_s * between(0.5, 2), 12.0);
    const Picture weights = Picture::make(61, 47, [&](int x, int y) {
      return std::hypot(x - 26, y - 20) < radius || between(0, 1) < share ? 0 : 1;
    });
    Channels picture(sides.begin(), sides.begin() + 1 + n % 3);
    for (Picture& channel : picture)
      channel = std::array{channel, channel.at_depth(65535), channel.as_floats()}[n / 3 % 3];
    const double mark = picture[0].max_value == 0 ? NAN : 0;
    const Channels result = refilled(picture, weights, mark, sigma_s, 10);
    EXPECT_EQ(result, refilled(picture, weights, 130, sigma_s, 10, 1)) << "case " << n;

    // With so wide a range kernel, this is the share that each side has.
    const Picture blurred = ExactColour{sigma_s, {1e6}, 1, 1, &weights}({sides[0]})[0];
    const double level = picture[0].max_value == 65535 ? 257 : 1;
    for (std::size_t i = 0; i < blurred.samples.size(); ++i) {
      const bool far = result[0].samples[i] > 130 * level;
      for (std::size_t c = 0; c < result.size(); ++c) {
        ASSERT_NEAR(result[c].samples[i] / level, side_colour(far)[c], 1)
            << "case " << n << ", pixel " << i;
      }
      const double far_share = (blurred.samples[i] - 40) / 180;
      if (weights.samples[i] == 0 && std::abs(far_share - 0.5) > 0.3) {
        ASSERT_EQ(far, far_share > 0.5) << "case " << n << ", pixel " << i;
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Simd, HoleFillingTargets, every_target(), target_name);

TEST(HoleFilling, ScatteredMissingPixelsFollowASlopeAndLeaveTheRestExact) {
  const Picture slope = Picture::make(
      64, 64, [](int x, int y) { return 500 + 20 * x + 7 * y; }, 0);
  Picture weights = noise(64, 64, 3);
  for (double& weight : weights.samples) weight = weight < 25 ? 0 : 1;
  const Picture exact = ExactColour{4, {30}, 1, 1, &weights}({slope})[0];
  const Picture result = refilled({slope}, weights, 0, 4, 30)[0];
  for (std::size_t i = 0; i < exact.samples.size(); ++i)
    ASSERT_NEAR(result.samples[i], exact.samples[i], weights.samples[i] == 0 ? 30 : 4) << i;
}

TEST(HoleFilling, ExtendsToThreeSigmasAndNotFarBeyond) {
  for (const double sigma_s : {1.0, 2.5, 4.0, 5.0, 9.0}) {
    const Picture result =
        refilled({flat(80, 80, 900, 0)}, with_square_hole(80, {9, 0, 80, 80}), NAN, sigma_s, 30)[0];
    for (int x = 0; x < 80; ++x) {
      if (x - 8 < 3 * sigma_s) {
        EXPECT_NEAR(result.at(x, 41), 900, 0.01) << sigma_s << ", " << x;
      } else if (x - 8 > 5 * sigma_s) {
        EXPECT_TRUE(std::isnan(result.at(x, 41))) << sigma_s << ", " << x;
      }
    }
  }
}

TEST(HoleFilling, ANaNIsFilledOnlyIfItsWeightIsZeroWithAGuideToo) {
  Picture depth = flat(40, 40, 900, 0);
  depth.at(5, 5) = depth.at(20, 20) = NAN;
  const Picture weights = with_square_hole(40, {19, 19, 22, 22});
  const ExactColour settings{3, {30}, 1, 1, &weights};
  for (const Channels& result :
       {guided_as(settings, {depth}, {}), guided_as(settings, {flat(40, 40, 9)}, {depth}),
        guided_as(settings, {depth}, {depth})}) {
    EXPECT_TRUE(std::isnan(result[0].at(5, 5)));
    EXPECT_NEAR(result[0].at(20, 20), 900, 0.01);
  }
}

TEST(HoleFilling, AllocatesNothingInASteadyStream) {
  const PackedChannels depth({noise(70, 70, 1)});
  const Packed weights(with_square_hole(70, {9, 9, 30, 30}));
  Guide guide = depth.guide();
  guide.weights = weights.plane();
  Filter filter;
  filter.filter_colour(guide, depth.planes);
  const std::size_t before = allocation_count();
  filter.filter_colour(guide, depth.planes);
  EXPECT_EQ(allocation_count(), before);
}

}  // namespace
}  // namespace fbl::test
