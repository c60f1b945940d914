#include "stages/temporal/motion_compensation.h"

#include <cmath>

#include "support/checks.h"
#include "support/samples.h"
#include "support/simd_targets.h"
#include "support/stages.h"

namespace fbl::test {
namespace {

Picture moved_in_place(const Picture& picture, SampleType type, const GlobalMotion& motion,
                       int threads, int spare_rows = 104) {
  ThreadPool thread_pool;
  thread_pool.resize(threads);
  Buffer memory;
  Buffer spare;
  const MovingImage moving{image_of(picture, type, memory),
                           image_of(flat(picture.width, spare_rows, 0), type, spare), motion};
  move_in_place({&moving, 1}, thread_pool);
  return picture_of(moving.image);
}

// Lagrange's polynomial through the six samples around a position.
double interpolated(double position, const std::function<double(int)>& sample) {
  const int first = static_cast<int>(std::floor(position)) - 2;
  double sum = 0;
  for (int i = first; i < first + 6; ++i) {
    double weight = 1;
    for (int j = first; j < first + 6; ++j) weight *= j == i ? 1 : (position - j) / (i - j);
    sum += weight * sample(i);
  }
  return sum;
}

class MotionCompensation : public OnEveryTarget {};

// Small and large shifts in both directions, with bands taller and shorter than the shift.
TEST_P(MotionCompensation, InPlaceMatchesInterpolationIntoASecondImage) {
  for (const auto& [height, threads, spare_rows] :
       {std::array{9, 1, 9}, {9, 5, 104}, {161, 3, 104}, {161, 3, 7}}) {
    const Picture picture = noise(21, height, height);
    for (const float down :
         {0.3F, 0.6F, -0.4F, -1.0F, 2.0F, 3.0F, -7.4F, 96.4F, 97.0F, -98.6F, -300.0F, 0.0F}) {
      const GlobalMotion motion{.right = down / 41, .down = down, .gain = 1.1F};
      const Picture result = moved_in_place(picture, SampleType::kF32, motion, threads, spare_rows);
      for (int i = 0; i < 21 * height; ++i) {
        const int row = i / 21;
        const double x = i % 21 - double{motion.right};
        const double y = row - double{down};
        if (x < -0.5 || x > 20.5 || y < -0.5 || y > height - 0.5) {
          ASSERT_TRUE(std::isnan(result.samples[i])) << height << " " << down;
          continue;
        }
        const double wanted = interpolated(
            x, [&](int u) { return interpolated(y, [&](int v) { return near(picture, u, v); }); });
        ASSERT_NEAR(result.samples[i], 1.1 * wanted, 0.01) << height << " " << down;
      }
    }
  }
}

TEST_P(MotionCompensation, MovesIntegersAsItDoesFloats) {
  Picture picture = noise(37, 30, 2, 9000);
  for (int i = 0; i < 37 * 30; ++i)
    picture.samples[i] = i % 5 == 0 ? 65535 : picture.samples[i] + 1;
  const GlobalMotion motion{.right = 2.4F, .down = -1.7F};
  picture.samples[500] = 0;
  const Picture integers = moved_in_place(picture, SampleType::kU16, motion, 2);
  picture.samples[500] = NAN;
  const Picture floats = moved_in_place(picture, SampleType::kF32, motion, 2);
  for (int i = 0; i < 37 * 30; ++i) {
    const double wanted = floats.samples[i];
    ASSERT_NEAR(integers.samples[i], std::isnan(wanted) ? 0 : std::clamp(wanted, 1.0, 65535.0),
                0.51)
        << i;
  }
}

INSTANTIATE_TEST_SUITE_P(Simd, MotionCompensation, every_target(), target_name);

}  // namespace
}  // namespace fbl::test
