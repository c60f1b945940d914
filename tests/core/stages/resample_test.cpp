#include "stages/resample.h"

#include <cmath>

#include "stages/blur.h"
#include "support/checks.h"
#include "support/samples.h"
#include "support/simd_targets.h"
#include "support/stages.h"

namespace fbl::test {
namespace {

Picture transposed(const Picture& picture) {
  return Picture::make(
      picture.height, picture.width, [&](int x, int y) { return picture.at(y, x); }, 0);
}

Picture zoomed_across(const Picture& picture, int scaling, bool tent) {
  const auto sample = [&](int x, int y) {
    const auto pair = [&](int gap) {
      return (near(picture, 2 * x - gap, y) + near(picture, 2 * x + 1 + gap, y)) / 2;
    };
    if (scaling < 0) return std::lerp(pair(0), pair(1), tent ? 0.25 : 0);
    return scaling == 0
               ? picture.at(x, y)
               : 0.75 * near(picture, x / 2, y) + 0.25 * near(picture, x / 2 + 2 * (x % 2) - 1, y);
  };
  return Picture::make(scaling < 0 ? divide_up(picture.width, 2) : picture.width << scaling,
                       picture.height, sample, 0);
}

class ResampleTargets : public OnEveryTarget {};

TEST_P(ResampleTargets, ResamplingMatchesThePlainReference) {
  for (const int width : {1, 2, 15, 16, 33, 70}) {
    for (const Scaling scaling : {Scaling{1, 1}, Scaling{-1, -1}, Scaling{0, 1}, Scaling{-1, 0},
                                  Scaling{.x = -1, .y = -1, .tent = true}}) {
      const Picture picture = noise(width, 5, width);
      const Picture expected = transposed(zoomed_across(
          transposed(zoomed_across(picture, scaling.x, scaling.tent)), scaling.y, scaling.tent));
      Stages stages(picture);
      EXPECT_LE(compare(stages.result(resample(stages.builder(), stages.bytes(picture), scaling,
                                               stages.like(expected))),
                        expected)
                    .worst,
                1e-3)
          << width;
    }
  }
}

TEST_P(ResampleTargets, StepsOfAThirdLeaveASlopeInItsPlace) {
  const auto slope = [](double x, double y) { return 2 * x + 3 * y; };
  const Picture picture = Picture::make(72, 24, slope);
  for (const int thirds : {-1, 1}) {
    for (const int scaling : {-1, 0, 1}) {
      const double step = std::pow(1.5, -thirds) * std::exp2(-scaling);
      const auto size = [step](int side) { return static_cast<int>(std::lround(side / step)); };
      const Picture expected = Picture::make(
          size(72), size(24),
          [&](int x, int y) { return slope((x + 0.5) * step - 0.5, (y + 0.5) * step - 0.5); }, 0);
      Stages stages(picture);
      const Picture result = stages.result(resample(stages.builder(), stages.bytes(picture),
                                                    {.x = scaling, .y = scaling, .thirds = thirds},
                                                    stages.like(expected)));
      const Rect inside{3, 3, expected.width - 3, expected.height - 3};
      EXPECT_LE(compare(result.cropped(inside), expected.cropped(inside)).worst, 0.4)
          << thirds << ", " << scaling;
    }
  }
}

TEST_P(ResampleTargets, AFitTakesWeightedMeansOrTheSampleThatItLiesIn) {
  const Picture picture = noise(35, 12, 1);
  const Picture weights = noise(35, 12, 2);
  const Picture expected = Picture::make(
      7, 30,
      [&](int x, int y) {
        const auto row = static_cast<int>((y + 0.5) * 12 / 30);
        double sum = 0;
        double total = 0;
        for (int i = 5 * x; i < 5 * x + 5; ++i) {
          sum += weights.at(i, row) * picture.at(i, row);
          total += weights.at(i, row);
        }
        return sum / total;
      },
      0);
  Stages stages(picture);
  ImageRef given = stages.bytes(weights);
  EXPECT_LE(compare(stages.result(resample(stages.builder(), stages.bytes(picture), {.fit = true},
                                           stages.like(expected), given)),
                    expected)
                .worst,
            1e-3);
}

TEST_P(ResampleTargets, BlurMatchesThePlainReference) {
  for (const int width : {1, 3, 32, 33, 70}) {
    for (const double sigma : {0.45, 2.0, 12.0}) {
      const Picture picture = noise(width, 6, width);
      const int radius = BlurKernel(sigma).radius;
      const Picture expected = mapped(picture, [&](int x, int y) {
        double sum = 0;
        double total = 0;
        for (int j = -radius; j <= radius; ++j) {
          for (int i = -radius; i <= radius; ++i) {
            const double weight = std::exp(-(i * i + j * j) / (2 * sigma * sigma));
            sum += weight * near(picture, x + i, y + j);
            total += weight;
          }
        }
        return sum / total;
      });
      Stages stages(picture);
      EXPECT_LE(
          compare(stages.result(gaussian_blur(stages.builder(), stages.bytes(picture), sigma)),
                  expected)
              .worst,
          1e-3);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Simd, ResampleTargets, every_target(), target_name);

}  // namespace
}  // namespace fbl::test
