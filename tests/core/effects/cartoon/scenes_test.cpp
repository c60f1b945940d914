// Streets, walls and foliage in the cartoon.

#include "support/camera_noise.h"
#include "support/cartoon.h"
#include "support/checks.h"
#include "support/people.h"

namespace fbl::test {
namespace {

constexpr CartoonOptions kLinesAlone{.style = CartoonStyle::kSketch};

// A black band and a white one, so that the contrast is not stretched and the frame is not dim.
Picture well_exposed(Picture picture) {
  for (int y = picture.height - 100; y < picture.height; ++y) {
    for (int x = 0; x < picture.width; ++x) picture.at(x, y) = x < picture.width / 4 ? 25 : 245;
  }
  return picture;
}

TEST(Scenes, ASmoothWallGetsNoBandsWhereAFormDoes) {
  const Picture mottle = grains(480, 360, 3, 1);
  for (const CartoonOptions& options : {CartoonOptions{}, preset_named("comic")}) {
    // The most that the drawing changes over 8 pixels, in the middle of a ramp.
    const auto largest_step = [&](double level, double slope) {
      const Picture result = drawn(
          {well_exposed(Picture::make(480, 360,
                                      [&](int x, int y) {
                                        return std::clamp(
                                            std::round(level + slope * (x - 240) + mottle.at(x, y)),
                                            0.0, 255.0);
                                      }))},
          options)[0];
      double largest = 0;
      for (int x = 160; x < 320; ++x)
        largest = std::max(largest, std::abs(result.at(x + 8, 80) - result.at(x, 80)));
      return largest;
    };
    for (const double level : {85, 96, 128, 160}) {
      EXPECT_LE(largest_step(level, 0.08), 4) << level;
      EXPECT_GE(largest_step(level, 0.6), 12) << level;
    }
  }
}

TEST(Scenes, WindowsKeepTheirCorners) {
  for (const int offset : {0, 1, 2, 3}) {
    const Rect window{100 + offset, 60 + offset, 130 + offset, 100 + offset};
    const Picture picture = well_exposed(Picture::make(320, 300, [&](int x, int y) {
      return window.contains({x, y, x + 1, y + 1}) ? 70 : 170;
    }));
    const Picture paint = drawn({picture}, {.style = CartoonStyle::kPainting})[0];
    const Picture lines = drawn({picture}, kLinesAlone)[0];
    for (const int x : {window.left, window.right - 1}) {
      for (const int y : {window.top, window.bottom - 1}) {
        EXPECT_LE(paint.at(x, y), 85) << offset;
        EXPECT_LE(lines.at(x, y), 128) << offset;
      }
    }
  }
}

TEST(Scenes, AFaintStraightEdgeGetsOneUnbrokenLine) {
  for (const double slope : {0.0, 0.15, 0.5}) {
    const auto edge = [=](int x) { return 40 + slope * x; };
    const Picture picture = with_noise(
        Picture::make(320, 360,
                      [&](int x, int y) { return 130 + 22 * std::clamp(y - edge(x), 0.0, 1.0); }),
        1.5, 1);
    const Picture lines = drawn({well_exposed(picture)}, kLinesAlone)[0];
    int gaps = 0;
    for (int x = 20; x < 300; ++x) {
      const auto y = static_cast<int>(edge(x));
      gaps += std::ranges::min(lines.cropped({x, y - 3, x + 1, y + 3}).samples) > 160 ? 1 : 0;
    }
    EXPECT_EQ(gaps, 0) << slope;
  }
}

TEST(Scenes, FoliageGetsFewOutlinesWhereALoneLeafGetsOne) {
  const Picture leaves = grains(320, 300, 2, 1);
  const auto ink_on = [](const Picture& picture, const Rect& area) {
    return 1 -
           mean_of(drawn({well_exposed(picture)}, {.bands = 0})[0].cropped(area)) /
               mean_of(drawn({well_exposed(picture)}, {.bands = 0, .line_strength = 0})[0].cropped(
                   area));
  };
  const Picture foliage =
      Picture::make(320, 300, [&](int x, int y) { return std::round(130 + 22 * leaves.at(x, y)); });
  const Picture leaf = Picture::make(
      320, 300, [](int x, int y) { return std::hypot(x - 100, y - 100) < 5 ? 100 : 160; });
  EXPECT_LT(ink_on(foliage, {20, 20, 300, 180}), 0.03);
  EXPECT_GT(ink_on(leaf, {94, 94, 107, 107}), 0.1);
}

}  // namespace
}  // namespace fbl::test
