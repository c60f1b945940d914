// Several channels by their joint distance, in the library's calls and in frames.

#include <random>

#include "support/allocations.h"
#include "support/checks.h"
#include "support/colour.h"
#include "support/simd_targets.h"

namespace fbl::test {
namespace {

Channels portrait() { return cropped(color_photograph("astronaut.ppm"), {40, 20, 200, 150}); }

TEST(Colour, PhotographsMatchTheExactColourFilter) {
  const Channels rgb = color_photograph("astronaut.ppm");
  double mean = 0;
  for (const double sigma_s : {1, 2, 3, 6, 12, 32}) {
    for (const double sigma_r : {10, 25, 50}) {
      const ExactColour exact{
          sigma_s, {sigma_r, sigma_r, sigma_r}, 1, 20 + static_cast<int>(sigma_s * sigma_s / 2)};
      const Difference error = compare(colour_filtered(rgb, sigmas(sigma_s, sigma_r)), exact(rgb));
      EXPECT_TRUE(accurate(error, 48, 20)) << sigma_s << ", " << sigma_r;
      mean += error.psnr / 18;
    }
  }
  EXPECT_GE(mean, 53);
}

TEST(Colour, NarrowRangeSigmasStillSmoothAndStayCloseToTheExactFilter) {
  Channels rgb = portrait();
  for (Picture& channel : rgb) channel = channel.at_depth(65535);
  for (const double sigma_s : {5, 24}) {
    for (const double sigma_r : {2, 4, 8}) {
      const Channels exact = ExactColour{sigma_s, {sigma_r, sigma_r, sigma_r}, 1, 37}(rgb);
      const Difference error = compare(colour_filtered(rgb, sigmas(sigma_s, sigma_r)), exact);
      EXPECT_TRUE(accurate(error, 51, sigma_r)) << sigma_s << ", " << sigma_r;
      EXPECT_GT(error.psnr, compare(rgb, exact).psnr + 3) << sigma_s << ", " << sigma_r;
    }
  }
}

TEST(Colour, ChromaMatchesItsExactFilterAndLumaIsAsWithoutIt) {
  for (const auto& [shift_x, shift_y] : {std::pair(0, 0), {1, 0}, {1, 1}}) {
    const Channels yuv = yuv_of(color_photograph("astronaut.ppm"), shift_x, shift_y);
    for (const auto& [sigma_s, sigma_c] : {std::pair(1.0, 5.0), {4, 10}, {9, 30}, {32, 8}}) {
      Options options = sigmas(sigma_s, 20);
      options.sigma_color = sigma_c;
      const Channels result = frame_filtered(yuv, options);
      const ExactColour exact{sigma_s / (1 << shift_x),
                              {20, sigma_c, sigma_c},
                              std::exp2(shift_x - shift_y),
                              10 + static_cast<int>(sigma_s * sigma_s / 4)};
      const Channels chroma =
          exact.guided({subsampled(yuv[0], shift_x, shift_y), yuv[1], yuv[2]}, {yuv[1], yuv[2]});
      EXPECT_TRUE(accurate(compare(Channels{result[1], result[2]}, chroma), 52))
          << shift_x << shift_y << ", " << sigma_s;
      EXPECT_EQ(result[0], filtered(yuv[0], sigmas(sigma_s, 20)));
    }
  }
}

TEST(Colour, ANarrowRangeOfLumaDoesNotStarveAWideOneOfChroma) {
  const Channels yuv = yuv_of(color_photograph("astronaut.ppm"), 0, 0);
  Options options = sigmas(16, 10);
  options.sigma_color = 30;
  const Channels exact = ExactColour{16, {10, 30, 30}, 1, 61}(yuv);
  const Channels result = frame_filtered(yuv, options);
  EXPECT_TRUE(accurate(compare(Channels{result[1], result[2]}, {exact[1], exact[2]}), 52));
  EXPECT_TRUE(accurate(compare(guided_as({16, {10, 30, 30}}, yuv, {}), exact), 52));
}

TEST(Colour, AWindowMayBeFarLargerThanThePicture) {
  const Channels small = cropped(portrait(), {50, 60, 90, 92});
  EXPECT_TRUE(accurate(
      compare(colour_filtered(small, sigmas(256, 20)), ExactColour{256, {20, 20, 20}}(small)), 50));
}

TEST(Colour, AnEdgeBetweenColoursOfEqualLumaStays) {
  const Channels halves = painted(64, 48, [](int x, int) {
    return x < 31 ? Colour{200, 60, 60} : Colour{40, 138, 78};
  });
  EXPECT_LE(compare(colour_filtered(halves, sigmas(8, 20)), halves).worst, 1);
}

TEST(Colour, ThinYellowLinesStayYellow) {
  const Channels lines = painted(64, 48, [](int x, int) {
    return Colour{255, 255, x % 13 < 2 ? 0.0 : 255};
  });
  for (const double sigma_s : {2, 8, 30})
    EXPECT_LE(compare(colour_filtered(lines, sigmas(sigma_s, 30)), lines).worst, 1);
}

TEST(Colour, RampsShowNoCells) {
  Channels ramps = painted(200, 120, [](int x, int y) {
    return Colour{20.0 + x, 2.0 * y, 250 - (x + y) / 2.0};
  });
  for (Picture& channel : ramps) channel = channel.as_floats();
  for (const double sigma_s : {3, 7, 16}) {
    const Difference error = compare(colour_filtered(ramps, sigmas(sigma_s, 25)),
                                     ExactColour{sigma_s, {25, 25, 25}, 1, 37}(ramps));
    EXPECT_TRUE(accurate(error, 53, 2)) << sigma_s;
  }
}

TEST(Colour, EachIterationTakesTheLastOnesColours) {
  Options options = sigmas(3, 20);
  const Channels twice = colour_filtered(colour_filtered(portrait(), options), options);
  EXPECT_GT(compare(twice, colour_filtered(portrait(), options)).worst, 8);
  options.iterations = 2;
  EXPECT_LE(compare(colour_filtered(portrait(), options), twice).worst, 1);
}

TEST(Colour, ASteadyStreamAllocatesNothing) {
  for (const double sigma_s : {2, 6, 20}) {
    const PackedFrame packed(yuv_of(portrait(), 1, 1));
    Options options = sigmas(sigma_s, 20);
    options.sigma_color = 10;
    Filter filter;
    filter.set_options(options);
    filter.filter_frame(packed.frame);
    const std::size_t before = allocation_count();
    filter.filter_frame(packed.frame);
    EXPECT_EQ(allocation_count(), before);
  }
}

TEST(Colour, BadGuidesAreRefusedWithTheCause) {
  const PackedFrame rgb(portrait());
  const Packed small(flat(8, 8, 1));
  const auto refuses = [&](const std::string& cause,
                           const std::function<void(Guide&, Options&)>& spoil) {
    Guide guide{rgb.frame.planes, {}, 3};
    Options options;
    spoil(guide, options);
    return fails_naming(cause, [&] {
      Filter filter;
      filter.set_options(options);
      filter.filter_colour(guide, rgb.frame.planes);
    });
  };
  EXPECT_TRUE(refuses("sigma is nan", [](Guide& guide, Options&) { guide.sigmas[1] = NAN; }));
  EXPECT_TRUE(refuses("sigma is -1", [](Guide& guide, Options&) { guide.sigmas[2] = -1; }));
  EXPECT_TRUE(refuses("sigma_color", [](Guide&, Options& options) { options.sigma_color = 256; }));
  EXPECT_TRUE(refuses("number of channels", [](Guide& guide, Options&) { guide.count = 4; }));
  EXPECT_TRUE(refuses("2 channels but 3", [](Guide& guide, Options&) { guide.count = 2; }));
  EXPECT_TRUE(refuses("a channel is 8x8",
                      [&](Guide& guide, Options&) { guide.channels[1] = small.plane(); }));
  EXPECT_TRUE(
      refuses("weights is 8x8", [&](Guide& guide, Options&) { guide.weights = small.plane(); }));
  EXPECT_TRUE(refuses("Gaussian", [](Guide&, Options& options) {
    options.range_kernel = Kernel(KernelShape::kBox);
  }));
  for (const auto& [bad, cause] :
       {std::pair(-1.0, "negative"), {NAN, "NaN"}, {HUGE_VAL, "infinite"}}) {
    const Packed weights(flat(160, 130, bad, 0));
    EXPECT_TRUE(refuses(cause, [&](Guide& guide, Options&) { guide.weights = weights.plane(); }));
  }
}

class ColourTargets : public OnEveryTarget {};

// Sizes, depths, channel counts, sigmas, weights and guides at random.
TEST_P(ColourTargets, RandomCasesMatchTheExactFilterOnAnyThreads) {
  std::mt19937 random(12);
  const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
  const Channels rgb = color_photograph("astronaut.ppm");
  for (int n = 0; n < 40; ++n) {
    const Rect area{below(100), below(100), 0, 0};
    const int longest = n % 4 == 0 ? 6 : 90;
    Channels picture = cropped(
        rgb, {area.left, area.top, area.left + 1 + below(longest), area.top + 1 + below(60)});
    picture.resize(1 + below(3));
    for (Picture& channel : picture)
      channel = std::array{channel, channel.at_depth(1023), channel.at_depth(65535),
                           channel.as_floats()}[below(4)];
    const Picture weights = noise(picture[0].width, picture[0].height, n);
    const ExactColour exact{std::exp2(below(50) / 10.0 - 0.5),
                            {10.0 + below(40), 10.0 + below(40), 10.0 + below(40)},
                            1,
                            longest < 10 || weights.samples.size() < 400 ? 1 : 7,
                            below(2) == 0 ? &weights : nullptr};
    const Channels sources = below(2) == 0 ? Channels{} : Channels(1 + below(3), picture.back());
    const auto run = [&](int threads) { return guided_as(exact, picture, sources, threads); };
    const Channels result = run(1);
    EXPECT_TRUE(accurate(
        compare(result, exact.guided(picture, sources.empty() ? picture : sources)), 45, 20))
        << "case " << n << ": " << picture.size() << " guides, " << sources.size()
        << " sources, sigmas " << exact.sigma_s << " and " << exact.sigmas[0]
        << (exact.weights == nullptr ? "" : ", weights");
    EXPECT_EQ(result, run(3)) << "case " << n;
  }
}

INSTANTIATE_TEST_SUITE_P(Simd, ColourTargets, every_target(), target_name);

}  // namespace
}  // namespace fbl::test
