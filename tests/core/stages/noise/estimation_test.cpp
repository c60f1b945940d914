#include "stages/noise/estimator.h"

#include "stages/resample.h"
#include "support/camera_noise.h"
#include "support/checks.h"
#include "support/people.h"
#include "support/simd_targets.h"
#include "support/stages.h"

namespace fbl::test {
namespace {

// Measures one picture after another, from a still camera.
class Meter {
 public:
  NoiseModel next(const Picture& picture) {
    Stages stages(picture);
    const Picture means = stages.result(downsample(stages.builder(), stages.bytes(picture), 2, 2));
    const BoundedImage image{image_of(picture, SampleType::kU8, samples_), {.max_value = 255}};
    const auto camera =
        std::exchange(follows_, true) ? std::optional(GlobalMotion{}) : std::nullopt;
    sampler_.input = {image, {}, image_of(means, SampleType::kF32, levels_), camera};
    sampler_.input.in_stream = true;
    sample_noise({&sampler_, 1}, stages.executor.thread_pool());
    return fit_noise_model(sampler_.input, sampler_.samples).noise;
  }

 private:
  Buffer samples_;
  Buffer levels_;
  NoiseSampler sampler_;
  bool follows_ = false;
};

Picture ramp() {
  return Picture::make(400, 240, [](int x, int) { return 40 + x * 0.45; });
}

// Of neighbours, in noise whose deviation is 1.
double correlation_of(const Picture& noise) {
  const auto& all = noise.samples;
  return std::inner_product(all.begin() + 1, all.end(), all.begin(), 0.0) /
         static_cast<double>(all.size());
}

class NoiseTargets : public OnEveryTarget {};

TEST_P(NoiseTargets, FindsTheSigmaAtEachLevelAndTheGrain) {
  for (const auto& [sigma, grain] : {std::pair(1.0, 0.0), {3, 0.7}, {8, 1.2}, {12, 0.5}}) {
    Meter meter;
    // The first is measured in space, and the second in time too.
    for (const unsigned seed : {1, 2}) {
      const NoiseModel noise = meter.next(with_camera_noise(ramp(), sigma, grain, seed));
      for (const float level : {60.0F, 120.0F, 200.0F})
        EXPECT_NEAR(noise.at(level) / (sigma * camera_response(level)), 1, 0.2)
            << sigma << " at " << level;
      EXPECT_NEAR(noise.correlation, correlation_of(grains(400, 240, grain, 3)), 0.1) << grain;
    }
  }
}

TEST_P(NoiseTargets, APageOfTextHasNone) {
  Picture page = flat(400, 240, 230);
  write_words(page, {0, 0, 400, 240}, 8, 20);
  EXPECT_EQ(Meter().next(page).overall, 0);
}

TEST_P(NoiseTargets, RegularPatternsInASingleFrameAreNoNoise) {
  std::vector<std::function<double(int, int)>> patterns{
      [](int x, int y) { return 128 + 40 * std::sin(x * 0.97) * std::sin(y * 0.86); },
      [](int x, int y) { return 128 + 40 * std::sin((x + 0.8 * y) * 0.9); }};
  for (int side = 1; side <= 12; ++side)
    patterns.emplace_back(
        [side](int x, int y) { return (x / side + y / side) % 2 == 0 ? 60 : 190; });
  for (const auto& pattern : patterns) {
    for (const double sigma : {3, 8}) {
      const double ratio =
          Meter().next(with_noise(Picture::make(200, 120, pattern), sigma, 1)).overall / sigma;
      EXPECT_TRUE(ratio > 0.7 && ratio < 2)
          << ratio << " for pattern " << &pattern - patterns.data();
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Simd, NoiseTargets, every_target(), target_name);

TEST(NoiseEstimator, TextureThatStaysIsNoNoise) {
  const Picture grass = photograph("grass.pgm");
  Meter meter;
  meter.next(with_noise(grass, 2, 1));
  EXPECT_NEAR(meter.next(with_noise(grass, 2, 2)).overall, 2, 0.3);
}

TEST(NoiseEstimator, BarsClippedWindowsAndOverlaysDoNotMisleadIt) {
  const std::array<std::function<double(int, int, double, double)>, 4> spoilers{
      [](int x, int, double pixel, double faint) {
        return x < 133 || x > 270 ? 16 + faint : pixel;
      },
      [](int, int y, double pixel, double) { return y < 45 || y > 200 ? 0 : pixel; },
      [](int x, int y, double pixel, double faint) {
        return x > 150 && y < 170 ? 255 - std::abs(faint) : pixel;
      },
      [](int x, int y, double pixel, double) {
        return y < 150 ? pixel : (x / 3 + y / 7) % 4 == 0 ? 235 : 90;
      }};
  for (const auto& spoil : spoilers) {
    Meter meter;
    for (const unsigned seed : {1, 2}) {
      const Picture noisy = with_noise(ramp(), 6, seed);
      const Picture faint = with_noise(flat(400, 240, 100), 0.5, seed);
      const Picture frame = Picture::make(400, 240, [&](int x, int y) {
        return spoil(x, y, noisy.at(x, y), faint.at(x, y) - 100);
      });
      EXPECT_NEAR(meter.next(frame).overall, 6, 0.7) << &spoil - spoilers.data();
    }
  }
}

TEST(NoiseEstimator, GraphicsHaveNone) {
  const Picture page = Picture::make(
      200, 120, [](int x, int y) { return (x / 4 * 7 + y / 3 * 5) % 11 < 3 ? 20 : 240; });
  EXPECT_EQ(Meter().next(page).overall, 0);
  EXPECT_LE(Meter().next(ramp()).overall, 0.1);
}

}  // namespace
}  // namespace fbl::test
