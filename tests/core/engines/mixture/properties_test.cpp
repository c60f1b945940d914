// What must hold for every pixel, in pictures that a mean error says little about.

#include <numeric>
#include <random>

#include "support/checks.h"
#include "support/colour.h"
#include "support/simd_targets.h"

namespace fbl::test {
namespace {

class Dice {
 public:
  explicit Dice(int seed) : random_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(random_() % 10000) / 10000;
  }
  int below(int limit) { return static_cast<int>(random_() % limit); }
  Colour colour() {
    return {std::floor(between(0, 256)), std::floor(between(0, 256)), std::floor(between(0, 256))};
  }

 private:
  std::mt19937 random_;
};

// Lone pixels on a plain ground: white stars of any brightness, or sparkles of any colour.
Channels sparkles(int width, int height, int count, bool coloured, Dice& dice) {
  const Colour ground = coloured ? dice.colour() : Colour{20, 20, 20};
  Channels picture = painted(width, height, [&](int, int) { return ground; });
  for (int n = 0; n < count; ++n) {
    const int x = dice.below(width);
    const int y = dice.below(height);
    const double grey = 60 + dice.below(196);
    const Colour colour = coloured ? dice.colour() : Colour{grey, grey, grey};
    for (int c = 0; c < 3; ++c) picture[c].at(x, y) = colour[c];
  }
  return picture;
}

// Shaded discs of strong colours on white, each with a soft rim and a glint.
Channels sweets(int width, int height, Dice& dice) {
  Channels picture(3, flat(width, height, 250));
  for (int n = 0; n < 7; ++n) {
    const Colour colour = dice.colour();
    const double middle_x = dice.between(0, width);
    const double middle_y = dice.between(0, height);
    const double radius = dice.between(6, 16);
    for (int c = 0; c < 3; ++c) {
      picture[c] = Picture::make(width, height, [&](int x, int y) {
        const double distance = std::hypot(x - middle_x, y - middle_y);
        const double glint =
            std::exp(-std::pow(std::hypot(x - middle_x + 3, y - middle_y + 2), 2) / 3);
        const double shaded = std::lerp(colour[c] * (1 - 0.3 * distance / radius), 255.0, glint);
        return std::round(
            std::lerp(picture[c].at(x, y), shaded, std::clamp((radius - distance) / 2, 0.0, 1.0)));
      });
    }
  }
  return picture;
}

ExactColour exact_rgb(double sigma_s, double sigma_r) {
  return {sigma_s, {sigma_r, sigma_r, sigma_r}};
}

class MixtureTargets : public OnEveryTarget {};

TEST_P(MixtureTargets, EverySparkleIsNearItsExactValue) {
  Dice dice(1);
  for (int n = 0; n < 12; ++n) {
    const Channels picture = sparkles(56, 44, 3 + dice.below(40), n % 2 == 1, dice);
    const double sigma_s = std::exp2(dice.between(0.5, 5));
    const double sigma_r = dice.between(15, 55);
    EXPECT_LE(compare(colour_filtered(picture, sigmas(sigma_s, sigma_r)),
                      exact_rgb(sigma_s, sigma_r)(picture))
                  .worst,
              10)
        << "case " << n << ": " << sigma_s << ", " << sigma_r;
  }
}

TEST(Mixtures, AStarBesideABrightAreaFeelsItFromThreeSigmasAway) {
  for (const double sigma_s : {2.0, 2.6, 4.0, 9.0}) {
    const int edge = 30;
    const Channels picture = painted(64, 80, [&](int x, int y) {
      const bool star = y % 8 == 4 && x == edge + static_cast<int>(sigma_s * (2 + y / 50.0));
      const double level = x < edge ? 230 : star ? 200 : 20;
      return Colour{level, level, level};
    });
    EXPECT_LE(
        compare(colour_filtered(picture, sigmas(sigma_s, 40)), exact_rgb(sigma_s, 40)(picture))
            .worst,
        6)
        << sigma_s;
  }
}

TEST(Mixtures, APanMovesTheResultAndHardlyChangesIt) {
  Dice dice(2);
  for (int n = 0; n < 12; ++n) {
    const Channels scene =
        n % 3 == 0 ? sweets(200, 180, dice) : sparkles(200, 180, 120, n % 3 == 1, dice);
    const Options options = sigmas(std::exp2(dice.between(1.4, 4)), dice.between(15, 50));
    const int right = 1 + dice.below(3);
    const int down = dice.below(3);
    const Rect inner{56, 56, 140, 120};
    const Channels moved = colour_filtered(cropped(scene, {right, down, 200, 180}), options);
    EXPECT_NE(moved, cropped(scene, {right, down, 200, 180})) << "case " << n;
    EXPECT_LE(compare(cropped(moved, {inner.left - right, inner.top - down, inner.right - right,
                                      inner.bottom - down}),
                      cropped(colour_filtered(scene, options), inner))
                  .worst,
              10)
        << "case " << n;
  }
}

// The largest change of any pixel as the spatial sigma goes from 1 to 64 in steps of 1%.
double largest_jump(const std::function<Channels(double)>& filter) {
  double largest = 0;
  Channels last = filter(1);
  for (int step = 1; step <= 418; ++step) {
    Channels next = filter(std::pow(1.01, step));
    largest = std::max(largest, compare(next, last).worst);
    last = std::move(next);
  }
  EXPECT_GT(compare(last, filter(1)).worst, 2 * largest) << "the sigma hardly matters";
  return largest;
}

TEST_P(MixtureTargets, AnAnimatedSigmaMakesNoPixelJump) {
  Dice dice(3);
  for (const double sigma_r : {12, 20, 30}) {
    const Channels picture = sweets(100, 80, dice);
    EXPECT_LE(largest_jump([&](double sigma_s) {
                return colour_filtered(picture, sigmas(sigma_s, sigma_r));
              }),
              8)
        << sigma_r;
  }
}

TEST_P(MixtureTargets, AnAnimatedSigmaMakesNoPixelOfAMaskJump) {
  Dice dice(4);
  const Picture disc = Picture::make(
      100, 80, [](int x, int y) { return std::hypot(x - 48, y - 41) < 27 ? 255 : 0; });
  for (const double sigma_r : {15, 30}) {
    const Channels guide = sweets(100, 80, dice);
    EXPECT_LE(largest_jump([&](double sigma_s) {
                return guided_as(exact_rgb(sigma_s, sigma_r), guide, {disc});
              }),
              20)
        << sigma_r;
  }
}

INSTANTIATE_TEST_SUITE_P(Simd, MixtureTargets, every_target(), target_name);

TEST(Mixtures, APixelDependsOnlyOnThoseNearIt) {
  Dice dice(5);
  const Channels picture = color_photograph("astronaut.ppm");
  for (const double sigma_s : {3, 4, 7, 14}) {
    Channels recoloured = picture;
    for (Picture& channel : recoloured) {
      const double gain = dice.between(0, 1);
      channel = Picture::make(256, 256, [&](int x, int y) {
        return x < 170 ? channel.at(x, y) : std::round(gain * channel.at(x, y));
      });
    }
    const Rect far{0, 0, 90, 256};
    const Channels expected = cropped(colour_filtered(picture, sigmas(sigma_s, 20)), far);
    EXPECT_GT(compare(expected, cropped(picture, far)).worst, 10) << sigma_s;
    EXPECT_LE(
        compare(cropped(colour_filtered(recoloured, sigmas(sigma_s, 20)), far), expected).worst, 1)
        << sigma_s;
  }
}

// Half of the samples are 118 and half 138, in every fine pattern of slanted stripes.
TEST(Mixtures, NoPatternOfChromaShiftsItsMean) {
  Dice dice(6);
  for (int n = 0; n < 24; ++n) {
    const int period = 2 + 2 * (n % 3);
    const int slant = n == 0 ? 1 : dice.below(period);
    const int rows = n == 0 ? 2 : 1 + dice.below(4);
    const Picture u = Picture::make(96, 72, [&](int x, int y) {
      return (x + slant * y + y / rows) % period < period / 2 ? 118 : 138;
    });
    Options options = sigmas(n == 0 ? 32 : std::exp2(dice.between(3, 8)), 20);
    options.sigma_color = 15;
    const Picture result = frame_filtered({flat(192, 144, 128), u, flat(96, 72, 128)}, options)[1];
    EXPECT_NEAR(std::reduce(result.samples.begin(), result.samples.end()) / (96 * 72), 128, 1)
        << "case " << n;
    EXPECT_LE(compare(result, flat(96, 72, 128)).worst, 6) << "case " << n;
  }
}

}  // namespace
}  // namespace fbl::test
