#include <cmath>
#include <limits>

#include "support/checks.h"
#include "support/filtering.h"

namespace fbl::test {
namespace {

constexpr std::array kMethods{Method::kAuto, Method::kSat, Method::kSatFull, Method::kDirect};

TEST(Depth, SixteenBitPhotographsReach55Decibels) {
  const Picture picture = photograph("coffee16.pgm");
  for (const double sigma_s : {1, 2, 4, 6, 16}) {
    for (const double sigma_r : {2, 10, 20, 50}) {
      EXPECT_TRUE(accurate(error_of(picture, sigmas(sigma_s, sigma_r), 17), 55))
          << sigma_s << ", " << sigma_r;
    }
  }
  EXPECT_TRUE(accurate(error_of(picture, sigmas(6, 20, Method::kSatFull), 7), 55));
}

TEST(Depth, AShallowSixteenBitRampHasNoSteps) {
  for (const double slope : {0.7, 9.0, 60.0}) {
    const Picture ramp = Picture::make(
        400, 80, [&](int x, int y) { return std::round(20000 + slope * (x + y / 4.0)); }, 65535);
    const Rect inner{36, 36, 364, 44};
    for (const Method method : kMethods) {
      for (const Options& options :
           {sigmas(1.5, 20, method), sigmas(6, 5, method), sigmas(8, 50, method)}) {
        EXPECT_LE(compare(filtered(ramp, options).cropped(inner), ramp.cropped(inner)).worst * 257,
                  32)
            << slope << ", " << name_of(method) << ", " << options.sigma_range;
      }
    }
  }
}

TEST(Depth, LargeWindowsLeaveFlatAreasOfEveryPhaseAlone) {
  for (int level = 20000; level < 28000; level += 331) {
    // The corners widen the picture's bounds, which would otherwise hide a drift.
    Picture picture = flat(48, 48, level, 65535);
    picture.at(0, 0) = 0;
    picture.at(47, 47) = 65535;
    for (const double sigma_s : {4, 20, 32}) {
      EXPECT_NEAR(filtered(picture, sigmas(sigma_s, 15)).at(24, 24), level, 4) << sigma_s;
    }
  }
}

TEST(Depth, FloatsMayHaveAnyRange) {
  const Picture picture = photograph("camera.pgm").cropped({50, 50, 150, 130});
  const Picture exact = Exact{.sigma_s = 4, .sigma_r = 20}(picture);
  for (const auto& [scale, offset] :
       {std::pair{1 / 255.0, 0.0}, {1e-20, 0.0}, {0.1, -1e4}, {1e20, -1e22}, {2e36, -2.5e38}}) {
    for (const Method method : kMethods) {
      const Picture result =
          filtered(picture.as_floats(scale, offset), sigmas(4, 20 * scale, method));
      EXPECT_TRUE(accurate(compare(result.as_floats(1 / scale, -offset / scale), exact),
                           method == Method::kAuto ? 54 : 55))
          << scale << ", " << name_of(method);
    }
  }
}

TEST(Depth, ABoxCountsAFloatThatDiffersByExactlyItsSigma) {
  const Picture picture = photograph("camera.pgm").cropped({60, 40, 140, 100}).as_floats();
  for (const double sigma_r : {7, 20, 40}) {
    Options options = sigmas(1.5, sigma_r, Method::kDirect);
    options.range_kernel = Kernel(KernelShape::kBox);
    EXPECT_LE(error_of(picture, options).worst, 0.2) << sigma_r;
  }
}

TEST(Depth, NanAndInfinityStayPutAndHaveNoWeight) {
  Picture picture = photograph("camera.pgm").cropped({50, 50, 130, 110}).as_floats();
  picture.at(0, 0) = picture.at(40, 30) = NAN;
  picture.at(41, 30) = HUGE_VAL;
  picture.at(79, 59) = -HUGE_VAL;
  for (const Method method : kMethods) {
    Options options = sigmas(3, 20, method);
    const Picture result = filtered(picture, options);
    EXPECT_TRUE(accurate(compare(result, exact_for(options)(picture)), 54)) << name_of(method);
    options.amount = -2;
    options.iterations = 2;
    for (const Picture& output : {result, filtered(picture, options)}) {
      EXPECT_TRUE(std::isnan(output.at(0, 0)) && std::isnan(output.at(40, 30)));
      EXPECT_EQ(output.at(41, 30), HUGE_VAL);
      EXPECT_EQ(output.at(79, 59), -HUGE_VAL);
      EXPECT_EQ(std::ranges::count_if(output.samples, [](double v) { return !std::isfinite(v); }),
                4);
    }
    EXPECT_TRUE(std::isnan(filtered(flat(9, 9, NAN, 0), options).at(4, 4)));
  }
}

TEST(Depth, AFloatOutlierIsFilteredOrRefused) {
  Picture picture = photograph("camera.pgm").cropped({50, 50, 110, 90}).as_floats();
  picture.at(20, 20) = 1e30F;
  EXPECT_TRUE(accurate(error_of(picture, sigmas(6, 20, Method::kDirect)), 70));
  // Left to choose, the planner takes mixtures, whose time does not grow with the window. They are
  // held to what every other automatic choice is.
  EXPECT_TRUE(accurate(error_of(picture, sigmas(6, 20)), 55, 3));
  EXPECT_TRUE(fails_naming("too small for samples that span",
                           [&] { filtered(picture, sigmas(6, 20, Method::kSat)); }));
}

TEST(Depth, AVanishingRangeSigmaTendsToTheInput) {
  for (const int white : {255, 1023, 65535}) {
    const Picture picture = photograph("coffee16.pgm").cropped({100, 60, 160, 100}).at_depth(white);
    for (const Method method : kMethods) {
      for (const double sigma_r : {1.5, 0.7, 0.25, 0.05, 1e-3, 1e-300}) {
        const Options options = sigmas(3, sigma_r, method);
        EXPECT_TRUE(accurate(error_of(picture, options), 56, 1)) << white << ", " << sigma_r;
        EXPECT_LE(compare(filtered(picture, options), picture).worst, 3 * sigma_r + 0.01);
      }
      EXPECT_EQ(filtered(picture, sigmas(3, 0, method)), picture);
    }
  }
}

}  // namespace
}  // namespace fbl::test
