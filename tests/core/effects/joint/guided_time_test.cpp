// Masks and depth over time, under a guide.

#include "support/allocations.h"
#include "support/camera_noise.h"
#include "support/checks.h"
#include "support/colour.h"
#include "support/people.h"
#include "support/simd_targets.h"

namespace fbl::test {
namespace {

class GuidedStream {
 public:
  explicit GuidedStream(double sigma_t, double sigma_s = 6, double sigma_depth = 0) {
    Options options = sigmas(sigma_s, 20);
    options.sigma_temporal = sigma_t;
    options.sigma_depth = sigma_depth;
    filter.set_options(options);
  }
  Picture next(const Picture& picture, const Picture& source, const Picture* weights = nullptr) {
    const Packed guide(picture);
    const Packed input(source);
    const Packed output(flat(picture.width, picture.height, 0, source.max_value));
    const Packed known(weights != nullptr ? *weights : source);
    const std::size_t before = allocation_count();
    filter.filter_guided(
        {.channels = {guide.plane()}, .weights = weights != nullptr ? known.plane() : Plane{}},
        {&input.plane(), 1}, {&output.plane(), 1});
    allocations = allocation_count() - before;
    return output.picture();
  }

  Filter filter;
  std::size_t allocations = 0;
};

double in_disc(double x, double y, double left) {
  return std::clamp(40.5 - std::hypot(x - left, y - 80), 0.0, 1.0);
}

Picture disc_scene(double left, double sigma, unsigned seed) {
  return with_noise(
      Picture::make(240, 160,
                    [=](int x, int y) { return 70 + x / 8.0 + 70 * in_disc(x, y, left); }),
      sigma, seed);
}

// At a quarter of the size, with an outline that wanders by so many pixels.
Picture rough_mask(double left, double wander, unsigned seed) {
  const Picture error = grains(60, 40, 2, seed);
  return Picture::make(60, 40, [&](int x, int y) {
    const double outside = std::hypot(4 * x + 1.5 - left, 4 * y + 1.5 - 80) - 40;
    return std::round(255 * std::clamp(0.5 - (outside + wander * error.at(x, y)) / 4, 0.0, 1.0));
  });
}

double centre_of(const Picture& mask) {
  return mean_of(Picture::make(mask.width, mask.height,
                               [&](int x, int y) { return x * mask.at(x, y); })) /
         mean_of(mask);
}

class GuidedTimeTargets : public OnEveryTarget {};

TEST_P(GuidedTimeTargets, AFlickeringMaskHoldsStillBeforeAStillCamera) {
  for (const double sigma : {0, 8}) {
    const auto flicker = [=](double sigma_t) {
      GuidedStream stream(sigma_t);
      Picture last;
      double sum = 0;
      for (unsigned n = 0; n < 12; ++n) {
        const Picture mask = stream.next(disc_scene(100, sigma, n), rough_mask(100, 3, n));
        if (n > 5) sum += compare(mask, last).mean;
        EXPECT_TRUE(n < 2 || stream.allocations == 0);
        last = mask;
      }
      return sum;
    };
    EXPECT_LT(flicker(4), 0.4 * flicker(0)) << sigma;
  }
}

INSTANTIATE_TEST_SUITE_P(GuidedTime, GuidedTimeTargets, every_target(), target_name);

TEST(GuidedTime, AMovingEdgeLagsByLessThanHalfAFrame) {
  for (const double speed : {0.5, 2.0, 9.0}) {
    GuidedStream stream(8);
    for (int n = 0; n < 18; ++n) {
      const double left = 60 + speed * std::max(n - 5, 0);
      const Picture guide = disc_scene(left, 4, n);
      const Picture mask = rough_mask(left, 0, 0);
      EXPECT_NEAR(centre_of(stream.next(guide, mask)), centre_of(GuidedStream(0).next(guide, mask)),
                  std::max(speed / 2, 0.45))
          << speed << ", " << n;
    }
  }
}

TEST(GuidedTime, AMaskThatComesLateIsStillFollowedAtOnce) {
  GuidedStream stream(8);
  for (int n = 0; n < 8; ++n) stream.next(disc_scene(80, 3, n), rough_mask(80, 1, n));
  for (int n = 8; n < 12; ++n) stream.next(disc_scene(110, 3, n), rough_mask(80, 1, 7));
  EXPECT_NEAR(centre_of(stream.next(disc_scene(110, 3, 12), rough_mask(110, 0, 0))), 110, 1);
}

TEST(GuidedTime, AResetOrANewSizeStartsAfresh) {
  const Picture guide = disc_scene(100, 0, 0);
  GuidedStream stream(4);
  stream.next(guide, flat(60, 40, 0));
  EXPECT_EQ(stream.next(guide, flat(60, 40, 200)), flat(240, 160, 100));
  EXPECT_EQ(stream.next(guide, flat(30, 20, 50)), flat(240, 160, 50));
  stream.filter.reset_history();
  EXPECT_EQ(stream.next(guide, flat(30, 20, 250)), flat(240, 160, 250));
}

TEST(GuidedTime, AHoleTakesItsEarlierDepthAndAStepInDepthIsFollowed) {
  const Picture guide = flat(64, 48, 100);
  const Picture weights = Picture::make(64, 48, [](int x, int) { return x < 32 ? 0 : 1; });
  GuidedStream stream(4, 1, 20);
  for (int n = 0; n < 3; ++n) stream.next(guide, flat(64, 48, 1000 + n, 65535));
  const Picture result =
      stream.next(guide,
                  Picture::make(
                      64, 48, [](int x, int) { return x < 32 ? 0 : 1500; }, 65535),
                  &weights);
  EXPECT_NEAR(result.at(5, 20), 1001, 1);
  EXPECT_NEAR(result.at(50, 20), 1500, 1);
}

}  // namespace
}  // namespace fbl::test
