#include <cmath>
#include <numeric>

#include "support/allocations.h"
#include "support/camera_noise.h"
#include "support/checks.h"
#include "support/simd_targets.h"
#include "support/stream.h"

namespace fbl::test {
namespace {

Picture scene() { return photograph("camera.pgm").cropped({60, 40, 220, 160}); }

Channels noisy(Channels frame, double sigma, unsigned seed) {
  for (Picture& plane : frame) plane = with_noise(plane, sigma, seed += 1000);
  return frame;
}

TEST(Time, AStillSceneGetsCleanerInLumaAndChroma) {
  const Channels clean =
      yuv_of(cropped(color_photograph("astronaut.ppm"), {40, 20, 200, 150}), 1, 1);
  Options options = sigmas(2, 16);
  options.sigma_color = 14;
  Stream stream(4, options);
  Channels result;
  for (int n = 0; n < 12; ++n) result = stream.next(noisy(clean, 6, n));
  const Channels alone = frame_filtered(noisy(clean, 6, 11), options);
  for (const int c : {0, 1, 2})
    EXPECT_GT(compare(result[c], clean[c]).psnr,
              compare(alone[c], clean[c]).psnr + (c == 0 ? 3 : 1.5))
        << c;
}

TEST(Time, ALongerWindowIsCleanerAndNeedsNoSpatialFilter) {
  double last = compare(with_noise(scene(), 6, 0), scene()).psnr;
  for (const double sigma_t : {0.5, 2.0, 8.0}) {
    Stream stream(sigma_t, sigmas(0, 20));
    double psnr = 0;
    for (int n = 0; n < 20; ++n)
      psnr = compare(stream.next(with_noise(scene(), 6, n)), scene()).psnr;
    EXPECT_GT(psnr, last + 1.5) << sigma_t;
    last = psnr;
  }
}

TEST(Time, AShakingCameraGainsToo) {
  for (const char* name : {"camera.pgm", "grass.pgm", "astronaut.ppm"}) {
    const Picture picture = photograph(name);
    Stream stream(4);
    double gain = 0;
    for (int n = 0; n < 10; ++n) {
      const Picture clean = picture.cropped({n, n * n % 3, n + 110, n * n % 3 + 100});
      const Picture frame = with_noise(clean, 6, n);
      gain += (compare(stream.next(frame), clean).psnr -
               compare(filtered(frame, sigmas(2, 16)), clean).psnr) /
              10;
    }
    EXPECT_GT(gain, 1) << name;
  }
}

TEST(Time, AMovingSquareLeavesNoTrail) {
  for (const double sigma : {0, 6}) {
    for (const int speed : {1, 3, 20}) {
      Stream stream(8);
      Stream independent(0);
      // Noise averages out along the square's track, and a trail would not.
      std::array<double, 12> trail{};
      for (int n = 0; n < 20; ++n) {
        const int left = 20 + std::max(n - 5, 0) * speed;
        const Picture frame = with_noise(
            Picture::make(360, 80,
                          [=](int x, int y) {
                            return x >= left && x < left + 40 && y >= 20 && y < 60 ? 125 : 100;
                          }),
            sigma, n);
        const Picture result = stream.next(frame);
        const Picture alone = independent.next(frame);
        ASSERT_TRUE(sigma > 0 || compare(result, alone).worst <= 2) << speed;
        for (int i = 0; i < 12 * 40 && n >= 10; ++i)
          trail[i % 12] += (result.at(left - 1 - i % 12, 20 + i / 12) -
                            alone.at(left - 1 - i % 12, 20 + i / 12)) /
                           400;
      }
      EXPECT_LE(std::ranges::max(trail), 2) << sigma << ", " << speed;
      EXPECT_TRUE(sigma == 0 || trail != decltype(trail){}) << "nothing was averaged";
    }
  }
}

TEST(Time, ASlowFadeIsFollowedAndEndsExactly) {
  for (const Picture& picture : {scene(), flat(64, 48, 200)}) {
    Stream stream(16);
    for (int n = 0; n < 70; ++n) {
      Picture frame = picture;
      for (double& sample : frame.samples)
        sample = std::round(sample * (1 - std::min(n, 60) / 300.0));
      ASSERT_LE(compare(stream.next(frame), filtered(frame, sigmas(2, 16))).worst, n < 69 ? 2 : 0)
          << n;
    }
  }
  Stream stream(16);
  for (int n = 0; n < 60; ++n) {
    const Picture frame = with_noise(flat(96, 64, 60 + n), 6, n);
    const Picture result = stream.next(frame);
    ASSERT_NEAR(std::reduce(result.samples.begin(), result.samples.end()) / (96 * 64), 60 + n, 2);
    if (n < 59) continue;
    EXPECT_NE(result, filtered(frame, sigmas(2, 16))) << "nothing was averaged";
  }
}

TEST(Time, ACutOrAResetLeavesNoTrace) {
  Stream stream(8);
  for (int n = 0; n < 6; ++n) stream.next(with_noise(scene(), 6, n));
  const Picture other = with_noise(photograph("astronaut.ppm").cropped({0, 0, 160, 120}), 6, 7);
  EXPECT_EQ(stream.next(other), filtered(other, sigmas(2, 16)));
  const Picture again = with_noise(photograph("astronaut.ppm").cropped({0, 0, 160, 120}), 6, 8);
  EXPECT_NE(stream.next(again), filtered(again, sigmas(2, 16)));
  stream.filter.reset_history();
  EXPECT_EQ(stream.next(other), filtered(other, sigmas(2, 16)));
}

TEST(Time, ALetterboxDoesNotHideTheNoise) {
  Stream stream(4, sigmas(0, 20));
  Picture result;
  for (int n = 0; n < 10; ++n) {
    Picture frame = with_noise(scene(), 6, n);
    std::fill_n(frame.samples.begin(), 50 * frame.width, 16);
    result = stream.next(frame);
  }
  EXPECT_GT(compare(result.cropped({0, 60, 160, 120}), scene().cropped({0, 60, 160, 120})).psnr,
            38);
}

TEST(Time, ACamerasGrainIsNoMotion) {
  for (const double grain : {0.7, 1.2}) {
    Stream stream(8, sigmas(0, 30));
    Picture result;
    for (int n = 0; n < 20; ++n) result = stream.next(with_camera_noise(scene(), 5, grain, n));
    EXPECT_GT(compare(result, scene()).psnr,
              compare(with_camera_noise(scene(), 5, grain, 0), scene()).psnr + 7)
        << grain;
  }
}

TEST(Time, ACleanPanKeepsItsFineTexture) {
  const auto deviation = [](const Picture& picture) {
    return std::pow(10, -compare(picture, flat(picture.width, picture.height, 128)).psnr / 20);
  };
  for (const double grain : {0.0, 0.7}) {
    const Picture ground = grains(340, 200, grain, 1);
    for (const auto& speed : {std::pair(1.0, 0.0), {0.5, 0}, {2.3, 1.6}, {13, 5}}) {
      Stream stream(8, sigmas(0, 30));
      double kept = 0;
      for (int n = 0; n < 12; ++n) {
        const Picture frame = Picture::make(160, 120, [&](int x, int y) {
          const double i = x + speed.first * n;
          const double j = y + speed.second * n;
          const auto across = [&](int row) {
            return std::lerp(ground.at(static_cast<int>(i), row),
                             ground.at(static_cast<int>(i) + 1, row), i - std::floor(i));
          };
          return std::round(128 + 5 * std::lerp(across(static_cast<int>(j)),
                                                across(static_cast<int>(j) + 1),
                                                j - std::floor(j)));
        });
        kept = deviation(stream.next(frame)) / deviation(frame);
        ASSERT_GE(kept, 0.8) << grain << ", " << speed.first << ", frame " << n;
      }
    }
  }
  // The same settings do take away noise of that strength.
  Stream stream(8, sigmas(0, 30));
  for (int n = 0; n < 11; ++n) stream.next(with_noise(flat(160, 120, 128), 5, n));
  const Picture noisy = with_noise(flat(160, 120, 128), 5, 11);
  EXPECT_LT(deviation(stream.next(noisy)) / deviation(noisy), 0.6);
}

TEST(Time, MissingPixelsNeitherEnterTheMeanNorCountAsMotion) {
  for (const bool with_weights : {true, false}) {
    Stream stream(4, sigmas(0, 40));
    Picture result;
    for (int n = 0; n < 24; ++n) {
      Picture frame = with_noise(flat(160, 120, 100), 8, n).as_floats();
      Picture weights = noise(160, 120, with_weights ? n : 0);
      for (std::size_t i = 0; i < weights.samples.size(); ++i) {
        weights.samples[i] = weights.samples[i] < 3 ? 0 : 1;
        if (weights.samples[i] == 0) frame.samples[i] = with_weights ? 0 : NAN;
      }
      const PackedChannels packed({frame});
      const Packed given(weights);
      Guide guide = packed.guide();
      if (with_weights) guide.weights = given.plane();
      stream.filter.filter_colour(guide, packed.planes);
      result = packed.channels()[0];
    }
    EXPECT_LE(255 * std::pow(10, -compare(flat(160, 120, 100), result).psnr / 20), 2.9)
        << with_weights;
  }
}

TEST(Time, RepeatedFramesChangeNeitherTheNoiseLevelNorTheResult) {
  for (const bool with_clock : {false, true}) {
    Stream plain(8, sigmas(0, 30));
    Stream repeating(8, sigmas(0, 30));
    for (int n = 0; n < 12; ++n) {
      Picture frame = with_camera_noise(scene(), 5, 0.7, n);
      const Picture expected = plain.next(frame);
      for (int again = 0; again < 3; ++again) {
        if (with_clock) std::fill_n(frame.samples.begin(), 20, 80 * again);
        const Rect below{0, 16, 160, 120};
        const Picture result = repeating.next(frame);
        if (n < 8) continue;
        EXPECT_GT(compare(result.cropped(below), expected.cropped(below)).psnr,
                  with_clock ? 44 : 99);
        EXPECT_NEAR(repeating.filter.noise_level(), plain.filter.noise_level(), 0.2);
        EXPECT_LT(compare(result, scene()).mean, 0.8 * compare(frame, scene()).mean);
      }
    }
  }
}

TEST(Time, TheNoiseLevelIsSteadyAndFollowsAGainWithinTwelveFrames) {
  Stream stream(4, sigmas(0, 40));
  unsigned seed = 0;
  for (const double sigma : {2, 9, 3}) {
    for (int n = 0; n < 24; ++n) {
      stream.next(with_noise(scene(), sigma, ++seed));
      if (n >= 12) {
        EXPECT_NEAR(stream.filter.noise_level() / sigma, 1, 0.1) << sigma << ", " << n;
      }
    }
  }
}

TEST(Time, AFlickeringExposureDoesNotStopTheAveraging) {
  Stream stream(8, sigmas(0, 30));
  for (int n = 0; n < 20; ++n) {
    Picture clean = scene();
    for (double& sample : clean.samples) sample *= n % 2 == 0 ? 0.8 : 0.87;
    const double psnr = compare(stream.next(with_noise(clean, 4, n)), clean).psnr;
    EXPECT_TRUE(n < 12 || psnr > 43) << n << ": " << psnr;
  }
}

TEST(Time, TheCartoonFlickersHalfAsMuchAndAllocatesNothing) {
  const Channels clean = yuv_of(color_photograph("astronaut.ppm"), 1, 1);
  const auto flicker = [&](double sigma_t) {
    Filter filter;
    std::vector<Picture> frames;
    for (int n = 0; n < 14; ++n) {
      const PackedFrame packed(noisy(clean, 3, n));
      const std::size_t allocations = allocation_count();
      filter.draw_cartoon(packed.frame, {.sigma_temporal = sigma_t});
      EXPECT_TRUE(n == 0 || allocation_count() == allocations);
      frames.push_back(packed.planes[0].picture());
    }
    return compare(frames[13], frames[12]).mean + compare(frames[12], frames[11]).mean;
  };
  EXPECT_LE(flicker(4), flicker(0) / 2);
}

class TimeTargets : public OnEveryTarget {};

TEST_P(TimeTargets, AnySizeAndDepthGivesTheSameBytesOnAnyThreads) {
  for (const auto& [width, height, white] :
       {std::array{1, 1, 255}, {3, 5, 1023}, {67, 9, 255}, {130, 141, 65535}}) {
    const Channels clean =
        yuv_of(cropped(color_photograph("astronaut.ppm"), {0, 0, width, height}), 1, 1);
    Options options = sigmas(3, 20);
    options.sigma_color = 10;
    options.amount = 0.9;
    Stream one(4, options, 1);
    Stream many(4, options, 5);
    const auto at_depth = [white = white](Channels frame) {
      for (Picture& plane : frame) plane = plane.at_depth(white);
      return frame;
    };
    Channels result;
    Channels without_time;
    for (int n = 0; n < 5; ++n) {
      const Channels frame = at_depth(noisy(clean, 4, n));
      result = one.next(frame);
      without_time = frame_filtered(frame, options);
      ASSERT_EQ(many.next(frame), result) << width;
      EXPECT_GT(compare(result, without_time).psnr, 35) << width;
    }
    // Noise is measured on squares of 8 x 8 pixels, and a smaller frame is not averaged.
    if (height < 8) continue;
    EXPECT_GT(compare(result, at_depth(clean)).psnr,
              compare(without_time, at_depth(clean)).psnr + 0.3)
        << width;
  }
}

// Bytes have a mean of 16 bits, and lanes of their own. Deep samples keep theirs in floats.
TEST_P(TimeTargets, BytesAreAveragedAsDeepSamplesAre) {
  const Picture picture = photograph("camera.pgm");
  for (const auto& [noise, radius] : {std::pair{1.5, 16.0}, {7, 3}}) {
    Stream bytes(radius, sigmas(1.5, 20));
    Stream deep(radius, sigmas(1.5, 20));
    Picture last_result;
    Picture last_alone;
    for (int n = 0; n < 12; ++n) {
      const int left = std::max(n - 6, 0) * 3;
      Picture frame = with_noise(picture.cropped({left, 30, left + 131, 132}), noise, n);
      frame.at(10 * n, 50) = n % 2 * 255;
      const Picture wanted = deep.next(frame.at_depth(65535)).as_floats(1.0 / 257);
      const Picture result = bytes.next(frame);
      EXPECT_TRUE(accurate(compare(result, wanted), 52, 5)) << noise << ", " << n;
      // A mean of several frames moves less with the newest noise than the frame alone does.
      if (n == 6) {
        EXPECT_LT(compare(result, last_result).mean,
                  0.6 * compare(filtered(frame, sigmas(1.5, 20)), last_alone).mean)
            << noise;
      }
      last_result = result;
      last_alone = filtered(frame, sigmas(1.5, 20));
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Simd, TimeTargets, every_target(), target_name);

}  // namespace
}  // namespace fbl::test
