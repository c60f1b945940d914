#include "image/alignment.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace fbl::test {
namespace {

// Small and large shifts, from each end of its memory, for images shorter and taller than its
// spare.
TEST(MovingImage, MovesAsIntoASecondImage) {
  ThreadPool thread_pool;
  thread_pool.resize(3);
  std::minstd_rand random(1);
  for (const int height : {9, 160, 161, 500}) {
    MovingImage moving;
    moving.reset({.width = 21, .height = height, .type = SampleType::kF32});
    ImageBuffer buffer;
    const Image expected = buffer.like(moving.image());
    for (const float down :
         {0.3F, 0.5F, -0.4F, -7.5F, 96.4F, 97.0F, -98.6F, -60.0F, 155.5F, 0.0F}) {
      for (int i = 0; i < 21 * height; ++i)
        moving.image().row<float>(i / 21)[i % 21] = static_cast<float>(random() % 256);
      const Alignment alignment{.right = down / 40, .down = down, .gain = 1.1F};
      align(moving.image(), alignment, expected, thread_pool);
      moving.align(alignment, thread_pool);
      for (int i = 0; i < 21 * height; ++i) {
        const float wanted = expected.sample(i % 21, i / 21);
        const float got = moving.image().sample(i % 21, i / 21);
        ASSERT_TRUE(got == wanted || (std::isnan(got) && std::isnan(wanted)))
            << height << " " << down;
      }
    }
  }
}

TEST(MovingImage, MovesIntegersAsItDoesFloats) {
  ThreadPool thread_pool;
  std::minstd_rand random(2);
  MovingImage floats;
  MovingImage integers;
  floats.reset({.width = 37, .height = 30, .type = SampleType::kF32});
  integers.reset({.width = 37, .height = 30, .type = SampleType::kU16, .zero_is_gap = true});
  for (int i = 0; i < 37 * 30; ++i) {
    if (i == 500) continue;
    const auto level = static_cast<std::uint16_t>(i % 5 == 0 ? 65535 : 1 + random() % 9000);
    floats.image().row<float>(i / 37)[i % 37] = level;
    integers.image().row<std::uint16_t>(i / 37)[i % 37] = level;
  }
  for (MovingImage* moving : {&floats, &integers})
    moving->align({.right = 2.4F, .down = -1.7F}, thread_pool);
  for (int i = 0; i < 37 * 30; ++i) {
    const float wanted = floats.image().sample(i % 37, i / 37);
    ASSERT_NEAR(integers.image().sample(i % 37, i / 37),
                std::isnan(wanted) ? 0 : std::clamp(wanted, 1.0F, 65535.0F), 0.51)
        << i;
  }
}

TEST(MovingImage, ForgetsWhatMovesFurtherThanItsSpareRows) {
  ThreadPool thread_pool;
  MovingImage moving;
  moving.reset({.width = 1, .height = 900, .type = SampleType::kF32});
  for (int y = 0; y < 900; ++y) *moving.image().row<float>(y) = 1;
  moving.align({.down = -300}, thread_pool);
  for (int y = 0; y < 900; ++y) ASSERT_TRUE(std::isnan(moving.image().sample(0, y)));
}

}  // namespace
}  // namespace fbl::test
