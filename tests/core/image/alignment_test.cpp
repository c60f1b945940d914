#include "image/alignment.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace fbl::test {
namespace {

// Small and large shifts, from each end of its memory, for images shorter and taller than its
// spare.
TEST(MovingImage, MovesAsIntoASecondImage) {
  Team team;
  team.resize(3);
  std::minstd_rand random(1);
  for (const int height : {9, 160, 161, 500}) {
    MovingImage moving;
    moving.resize(21, height);
    ImageBuffer buffer;
    const Image expected = buffer.like(moving.image());
    for (const float down :
         {0.3F, 0.5F, -0.4F, -7.5F, 96.4F, 97.0F, -98.6F, -60.0F, 155.5F, 0.0F}) {
      for (int i = 0; i < 21 * height; ++i)
        moving.image().row<float>(i / 21)[i % 21] = static_cast<float>(random() % 256);
      const Alignment alignment{.right = down / 40, .down = down, .gain = 1.1F};
      align(moving.image(), alignment, expected, team);
      moving.align(alignment, team);
      for (int i = 0; i < 21 * height; ++i) {
        const float wanted = expected.sample(i % 21, i / 21);
        const float got = moving.image().sample(i % 21, i / 21);
        ASSERT_TRUE(got == wanted || (std::isnan(got) && std::isnan(wanted)))
            << height << " " << down;
      }
    }
  }
}

TEST(MovingImage, ForgetsWhatMovesFurtherThanItsSpareRows) {
  Team team;
  MovingImage moving;
  moving.resize(1, 900);
  for (int y = 0; y < 900; ++y) *moving.image().row<float>(y) = 1;
  moving.align({.down = -300}, team);
  for (int y = 0; y < 900; ++y) ASSERT_TRUE(std::isnan(moving.image().sample(0, y)));
}

}  // namespace
}  // namespace fbl::test
