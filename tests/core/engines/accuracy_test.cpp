#include <cmath>

#include "support/checks.h"
#include "support/filtering.h"
#include "support/simd_targets.h"

namespace fbl::test {
namespace {

constexpr std::array kExplicitMethods{Method::kSat, Method::kSatFull, Method::kDirect};

class Photographs : public testing::TestWithParam<const char*> {};

TEST_P(Photographs, MatchTheExactFilterByDefault) {
  const Picture picture = photograph(GetParam());
  double sum = 0;
  int count = 0;
  for (const double sigma_s : {1.0, 1.7, 2.5, 3.0, 4.0, 6.0, 8.0, 16.0, 32.0}) {
    for (const double sigma_r : {5, 12, 20, 32, 50}) {
      const Difference error =
          error_of(picture, sigmas(sigma_s, sigma_r), 1 + static_cast<int>(sigma_s * sigma_s / 4));
      EXPECT_TRUE(accurate(error, 51, 8)) << sigma_s << ", " << sigma_r;
      sum += error.psnr;
      ++count;
    }
  }
  EXPECT_GE(sum / count, 55);
}

TEST_P(Photographs, StayAbove51DecibelsInEveryCorner) {
  const Picture picture = photograph(GetParam());
  for (const double sigma_s : {0.5, 1.6, 2.11, 2.3, 2.5, 2.73, 2.75, 3.5, 4.2, 8.0, 24.0, 64.0}) {
    for (const double sigma_r : {2, 3, 5, 40, 79, 100, 255}) {
      const int every = 3 + static_cast<int>(sigma_s * sigma_s / 8);
      EXPECT_TRUE(accurate(error_of(picture, sigmas(sigma_s, sigma_r), every), 51))
          << sigma_s << ", " << sigma_r;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Accuracy, Photographs,
                         testing::Values("astronaut.ppm", "camera.pgm", "grass.pgm", "hubble.pgm"));

TEST(Accuracy, LoneDotsOnAnyGround) {
  for (const double ground : {0, 255}) {
    for (const int gap : {11, 29}) {
      const Picture picture = dots(9 * gap, 9 * gap, gap, ground);
      for (const double sigma_s : {1, 2, 4, 8, 12, 16, 32}) {
        for (const double sigma_r : {10, 32, 50}) {
          Exact exact = exact_for(sigmas(sigma_s, sigma_r));
          exact.only = [&](int x, int y) { return x % gap == gap / 2 && y % gap == gap / 2; };
          EXPECT_LE(compare(filtered(picture, sigmas(sigma_s, sigma_r)), exact(picture)).worst, 12)
              << ground << ", " << gap << ", " << sigma_s << ", " << sigma_r;
        }
      }
    }
  }
}

// Detail finer than a cell is the grid's worst case. More terms make the cells finer.
TEST(Accuracy, NoiseAndStripes) {
  const Picture stripes =
      Picture::make(96, 96, [](int x, int y) { return (x + y / 48) % 3 * 25 + 90; });
  for (const Picture& picture : {noise(96, 96, 1), stripes}) {
    for (const double sigma_s : {1, 2, 3, 4, 6, 9}) {
      for (const double sigma_r : {10, 20, 30, 50}) {
        Options options = sigmas(sigma_s, sigma_r);
        const Picture exact = exact_for(options)(picture);
        EXPECT_TRUE(accurate(compare(filtered(picture, options), exact), sigma_s < 4 ? 46 : 50, 8))
            << sigma_s << ", " << sigma_r;
        options.range_terms = 6;
        EXPECT_TRUE(accurate(compare(filtered(picture, options), exact), 50, 8))
            << sigma_s << ", " << sigma_r;
      }
    }
  }
}

TEST(Accuracy, RisesWithEitherTermCount) {
  const Picture picture = photograph("astronaut.ppm");
  const Picture exact = Exact{.sigma_s = 6, .sigma_r = 30, .every = 3}(picture);
  for (const Method method : {Method::kAuto, Method::kSatFull}) {
    const auto psnr = [&](int range_terms, int spatial_terms) {
      Options options = sigmas(6, 30, method);
      options.range_terms = range_terms;
      options.spatial_terms = spatial_terms;
      return compare(filtered(picture, options), exact).psnr;
    };
    EXPECT_GT(psnr(3, 0), psnr(2, 0) + 2) << name_of(method);
    EXPECT_GT(psnr(5, 0), psnr(3, 0) + 0.5) << name_of(method);
    EXPECT_GT(psnr(0, 9), psnr(0, 1) + 2) << name_of(method);
    EXPECT_GT(psnr(0, 81), psnr(0, 9) + 2) << name_of(method);
  }
}

TEST(Accuracy, EveryTermCountGivesASanePicture) {
  const Picture picture = photograph("camera.pgm").cropped({60, 40, 120, 90});
  const Picture exact = Exact{.sigma_s = 3, .sigma_r = 20}(picture);
  const double unfiltered = compare(picture, exact).psnr;
  for (const Method method : {Method::kSat, Method::kSatFull}) {
    const auto check = [&](int range_terms, int spatial_terms) {
      Options options = sigmas(3, 20, method);
      options.range_terms = range_terms;
      options.spatial_terms = spatial_terms;
      const Picture result = filtered(picture, options, 1);
      EXPECT_TRUE(within_bounds(result, picture));
      // One range term is a constant, which blurs edges too. Any more must be well on their way.
      const bool few = range_terms == 2 || spatial_terms == 1;
      const bool many = range_terms > 3 || spatial_terms > 9;
      const double gain = range_terms == 1 ? -4 : few ? 2 : many ? 16 : 9;
      EXPECT_GT(compare(result, exact).psnr, unfiltered + gain)
          << range_terms << ", " << spatial_terms;
      EXPECT_LT(compare(result, picture).psnr, 42) << range_terms << ", " << spatial_terms;
    };
    for (int terms = 1; terms <= 32; ++terms) check(terms, 0);
    for (int terms = 1; terms <= 1024; terms += 1 + terms / 8) check(0, terms);
    check(32, 1024);
  }
}

TEST(Accuracy, EveryKernelInEveryMethod) {
  const Picture picture = photograph("astronaut.ppm").cropped({64, 48, 192, 176});
  const Kernel triangle([](double u) { return std::max(0.0, 1 - u / 2); });
  for (const Kernel& kernel :
       {Kernel(KernelShape::kBox), Kernel(KernelShape::kLaplace), Kernel(KernelShape::kTukey),
        Kernel(KernelShape::kLorentz), triangle}) {
    for (const auto role : {&Options::range_kernel, &Options::spatial_kernel}) {
      if (role == &Options::spatial_kernel && kernel.shape() == KernelShape::kLorentz) continue;
      for (const auto& [sigma_s, sigma_r] : {std::pair{6.0, 20.0}, {4.5, 14.0}, {8.0, 30.0}}) {
        Options options = sigmas(sigma_s, sigma_r);
        options.*role = kernel;
        const Picture exact = exact_for(options, 5)(picture);
        for (const Method method : kExplicitMethods) {
          options.method = method;
          EXPECT_GE(compare(filtered(picture, options), exact).psnr, 48)
              << name_of(options.spatial_kernel.shape()) << " by "
              << name_of(options.range_kernel.shape()) << ", " << name_of(method) << ", "
              << sigma_s;
        }
      }
    }
  }
}

TEST(Accuracy, TruncationCutsBothKernelsInEveryMethod) {
  // Epsilon 0.5 is at 1.18 sigma: the step in level is beyond that, and so is a pixel 6 away.
  const Picture high_step = Picture::make(64, 16, [](int x, int) { return x < 32 ? 100 : 140; });
  const Picture low_step = Picture::make(64, 16, [](int x, int) { return x < 32 ? 100 : 130; });
  for (const Method method : kExplicitMethods) {
    Options options = sigmas(4, 20, method);
    Options wide = sigmas(4, 200, method);
    EXPECT_GE(filtered(high_step, options).at(31, 8), 103);
    EXPECT_GE(filtered(low_step, wide).at(25, 8), 101);
    options.truncation = wide.truncation = 0.5;
    EXPECT_EQ(filtered(high_step, options).at(31, 8), 100) << name_of(method);
    EXPECT_EQ(filtered(low_step, wide).at(25, 8), 100) << name_of(method);
  }
}

TEST(Accuracy, AnimatedSigmaCrossesFromDirectToSatWithoutAJump) {
  const Packed source(photograph("camera.pgm"));
  const Packed output(source.picture());
  Filter filter;
  std::string last_plan;
  Picture last;
  bool crossed = false;
  for (int step = 100; step < 450; step += 2) {
    filter.set_options(sigmas(step / 100.0, 20));
    filter.filter_plane(source.plane(), output.plane());
    if (step > 100) {
      EXPECT_TRUE(accurate(compare(output.picture(), last), 51, 7)) << step;
    }
    crossed |= mentions(last_plan, "method direct") && mentions(filter.description(), "method sat");
    last = output.picture();
    last_plan = filter.description();
  }
  EXPECT_TRUE(crossed);
  EXPECT_TRUE(accurate(compare(last, Exact{.sigma_s = 4.48, .every = 7}(source.picture())), 54));
}

class SimdTargets : public OnEveryTarget {};

TEST_P(SimdTargets, MatchTheExactFilterAtEveryWidthAndDepth) {
  const Picture photo = photograph("camera.pgm");
  for (int width = 1; width < 70; width += 1 + width / 40) {
    const Picture crop = photo.cropped({70, 60, 70 + width, 60 + 19});
    for (Options options :
         {sigmas(1.5, 20, Method::kDirect), sigmas(2, 70, Method::kDirect),
          sigmas(1, 20, Method::kSat), sigmas(3, 8), sigmas(5, 20), sigmas(24, 30), sigmas(40, 20),
          sigmas(12, 12), sigmas(16, 50), sigmas(3, 20, Method::kSatFull)}) {
      if (width % 3 == 0) options.range_kernel = Kernel(KernelShape::kTukey);
      const Picture exact = exact_for(options)(crop);
      for (const Picture& picture : {crop, crop.at_depth(1023), crop.as_floats()}) {
        ASSERT_TRUE(accurate(compare(filtered(picture, options, 1), exact), 46, 6))
            << width << ", " << options.sigma_spatial << ", " << picture.max_value;
      }
    }
  }
}

TEST_P(SimdTargets, MatchTheExactFilterOnAPhotograph) {
  for (const Picture& picture : {photograph("astronaut.ppm"), photograph("coffee16.pgm")}) {
    for (const Options& options :
         {sigmas(1, 10), sigmas(2.5, 40), sigmas(3, 5), sigmas(3, 12), sigmas(4, 20), sigmas(8, 8),
          sigmas(10, 50), sigmas(16, 8), sigmas(20, 30), sigmas(32, 25), sigmas(48, 14)}) {
      const int every = options.sigma_spatial <= 32 ? 61 : 211;
      EXPECT_TRUE(accurate(error_of(picture, options, every), 52, 8))
          << options.sigma_spatial << ", " << picture.max_value;
    }
  }
}

// One thread takes every tile in turn, while many begin in the middle of the picture.
TEST_P(SimdTargets, MatchTheExactFilterWithAnyNumberOfSlices) {
  const Picture ramp =
      with_noise(Picture::make(96, 20, [](int x, int) { return x * 255 / 95; }), 2, 1);
  for (int step = 0; step < 80; ++step) {
    const double sigma_r = 1.7 * std::pow(1.05, step);
    EXPECT_LE(error_of(ramp, sigmas(4, sigma_r)).worst, 3) << sigma_r;
  }
}

TEST_P(SimdTargets, GiveTheSameBytesHoweverTilesAreDealt) {
  const Picture wide = noise(700, 200, 1);
  const Picture narrow = noise(40, 700, 2);
  for (const Options& options : {sigmas(1.5, 20), sigmas(3, 5), sigmas(4, 20), sigmas(16, 8),
                                 sigmas(12, 40), sigmas(20, 30)}) {
    for (const Picture& picture : {wide, narrow, narrow.as_floats()}) {
      EXPECT_EQ(filtered(picture, options, 7), filtered(picture, options, 1))
          << options.sigma_spatial;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Accuracy, SimdTargets, every_target(), target_name);

}  // namespace
}  // namespace fbl::test
