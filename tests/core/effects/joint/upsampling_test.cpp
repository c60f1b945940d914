// Joint bilateral upsampling: sources that are smaller than their guide.

#include <numeric>

#include "support/allocations.h"
#include "support/checks.h"
#include "support/colour.h"
#include "support/simd_targets.h"

namespace fbl::test {
namespace {

// So narrow a window leaves the source as it is until it is interpolated.
constexpr double kNoSmoothing = 0.1;

double cubic_b_spline(double distance) {
  const double u = std::abs(distance);
  if (u >= 2) return 0;
  return u >= 1 ? std::pow(2 - u, 3) / 6 : 2.0 / 3 - u * u + u * u * u / 2;
}

// The mean of the guide under a sample of the source. It is exact if the sizes are multiples.
double mean_under(const Picture& guide, const Picture& source, int i, int j) {
  const int width = guide.width / source.width;
  const int height = guide.height / source.height;
  const Picture block = guide.cropped({i * width, j * height, (i + 1) * width, (j + 1) * height});
  return std::accumulate(block.samples.begin(), block.samples.end(), 0.0) / (width * height);
}

// Kopf's sum, with a cubic B-spline in space and a squared Lorentzian in range.
Picture exactly_upsampled(const Channels& guide, const Picture& source, double sigma_range) {
  const auto upsample_pixel = [&](int x, int y) {
    const double column = (x + 0.5) * source.width / guide[0].width - 0.5;
    const double row = (y + 0.5) * source.height / guide[0].height - 0.5;
    double sum = 0;
    double weights = 0;
    for (int j = 0; j < source.height; ++j) {
      for (int i = 0; i < source.width; ++i) {
        const double spatial = cubic_b_spline(i - column) * cubic_b_spline(j - row);
        if (spatial == 0) continue;
        double squares = 0;
        for (const Picture& channel : guide)
          squares += std::pow(channel.at(x, y) - mean_under(channel, source, i, j), 2);
        const double weight = spatial / std::pow(1 + squares / (4 * sigma_range * sigma_range), 2);
        sum += weight * source.at(i, j);
        weights += weight;
      }
    }
    return sum / weights;
  };
  return Picture::make(guide[0].width, guide[0].height, upsample_pixel, source.max_value);
}

Channels float_portrait(int width, int height, int channels) {
  Channels rgb = cropped(color_photograph("astronaut.ppm"), {0, 30, width, 30 + height});
  rgb.resize(channels);
  for (Picture& channel : rgb) channel = channel.as_floats();
  return rgb;
}

using JointUpsampling = OnEveryTarget;

TEST_P(JointUpsampling, MatchesTheExactSum) {
  for (const int channels : {1, 2, 3}) {
    const Channels guide = float_portrait(120, 60, channels);
    for (const auto& [width, height] : {std::pair(60, 30), {24, 20}, {10, 60}, {120, 3}, {1, 2}}) {
      const Picture source = noise(width, height, width);
      const Picture result = guided_as({kNoSmoothing, {15, 15, 15}}, guide, {source})[0];
      // Half a level is rounding, and the rest is for approximate reciprocals.
      EXPECT_LE(compare(result, exactly_upsampled(guide, source, 15)).worst, 0.8)
          << channels << " channels, from " << width << "x" << height;
    }
  }
}

TEST_P(JointUpsampling, WithAFlatGuideAnyRatioIsAPlainSpline) {
  const Channels guide{flat(301, 37, 90)};
  for (const auto& [width, height] : {std::pair(300, 36), {256, 17}, {97, 29}, {7, 5}}) {
    const Picture source = noise(width, height, width).at_depth(65535);
    const Picture result = guided_as({kNoSmoothing, {15}}, guide, {source})[0];
    EXPECT_LE(compare(result, exactly_upsampled(guide, source, 15)).worst, 0.1) << width;
  }
}

TEST_P(JointUpsampling, AConstantSourceStaysExactAtEveryDepth) {
  const Channels guide = float_portrait(100, 50, 3);
  for (const int white : {255, 1023, 65535, 0}) {
    const double level = white == 0 ? double{0.3F} : white - 1.0;
    EXPECT_EQ(guided_as({6, {15, 15, 15}}, guide, {flat(23, 11, level, white)})[0],
              flat(100, 50, level, white));
  }
}

INSTANTIATE_TEST_SUITE_P(Simd, JointUpsampling, every_target(), target_name);

TEST(Upsampling, TheSpatialSigmaCountsTheGuidesPixelsOnBothAxes) {
  constexpr double kSigma = 12;
  const Picture spot = Picture::make(
      41, 21, [](int x, int y) { return x == 20 && y == 10 ? 1 : 0; }, 0);
  const Picture result = guided_as({kSigma, {20}}, {flat(123, 147, 90)}, {spot})[0];
  const auto deviation = [&](const std::function<double(int, int)>& distance) {
    double squares = 0;
    double sum = 0;
    for (int y = 0; y < result.height; ++y) {
      for (int x = 0; x < result.width; ++x) {
        squares += result.at(x, y) * std::pow(distance(x, y), 2);
        sum += result.at(x, y);
      }
    }
    return std::sqrt(squares / sum);
  };
  EXPECT_NEAR(deviation([](int x, int) { return x - 61; }), kSigma, 0.05 * kSigma);
  EXPECT_NEAR(deviation([](int, int y) { return y - 73; }), kSigma, 0.05 * kSigma);
}

TEST(Upsampling, AMissingAreaTooWideToFillLeaksIntoNoKnownPixel) {
  const auto known = [](int x) { return x < 10; };
  const Picture depth = Picture::make(
      60, 12, [&](int x, int) { return known(x) ? 1500 : 0; }, 65535);
  const Picture weights = Picture::make(60, 12, [&](int x, int) { return known(x) ? 1 : 0; });
  const Picture result = guided_as({4, {20}, 1, 1, &weights}, {flat(240, 48, 90)}, {depth})[0];
  EXPECT_EQ(result.cropped({0, 0, 44, 48}), flat(44, 48, 1500, 65535));
  EXPECT_EQ(result.cropped({200, 0, 240, 48}), flat(40, 48, 0, 65535));
}

TEST(Upsampling, ASampleThatIsNotANumberSpoilsOnlyItsOwnPixels) {
  Picture source = flat(20, 10, 0.5, 0);
  source.at(7, 4) = NAN;
  const Picture result = guided_as({6, {20}}, {flat(80, 40, 90)}, {source})[0];
  for (int y = 0; y < result.height; ++y) {
    for (int x = 0; x < result.width; ++x) {
      if (x / 4 == 7 && y / 4 == 4) {
        ASSERT_TRUE(std::isnan(result.at(x, y))) << x << ", " << y;
      } else {
        ASSERT_EQ(result.at(x, y), 0.5) << x << ", " << y;
      }
    }
  }
}

TEST(Upsampling, IsAlikeOnAnyThreads) {
  const Channels guide = color_photograph("astronaut.ppm");
  const Channels sources{noise(50, 45, 1), noise(50, 45, 2)};
  const ExactColour settings{8, {15, 15, 15}};
  const Channels alone = guided_as(settings, guide, sources, 1);
  EXPECT_NE(alone[0], alone[1]);
  EXPECT_EQ(guided_as(settings, guide, sources, 5), alone);
}

class UpsamplingCalls : public testing::Test {
 protected:
  Picture upsampled(double amount) {
    Options options = sigmas(8, 15);
    options.amount = amount;
    filter_.set_options(options);
    upsample();
    return output_.channels()[0];
  }
  void upsample() { filter_.filter_guided(guide_.guide(), source_.planes, output_.planes); }

 private:
  Filter filter_;
  PackedChannels guide_{float_portrait(120, 60, 3)};
  PackedChannels source_{{noise(30, 15, 1)}};
  PackedChannels output_{{flat(120, 60, 0)}};
};

TEST_F(UpsamplingCalls, AmountBlendsWithTheNearestSample) {
  const Picture nearest = upsampled(0);
  const Picture whole = upsampled(1);
  ASSERT_GT(compare(nearest, whole).worst, 50);
  const Picture blend = Picture::make(
      120, 60, [&](int x, int y) { return std::lerp(nearest.at(x, y), whole.at(x, y), 0.25); });
  EXPECT_LE(compare(upsampled(0.25), blend).worst, 1);
}

TEST_F(UpsamplingCalls, ASecondCallAllocatesNothing) {
  upsampled(1);
  const std::size_t before = allocation_count();
  upsample();
  EXPECT_EQ(allocation_count(), before);
}

}  // namespace
}  // namespace fbl::test
