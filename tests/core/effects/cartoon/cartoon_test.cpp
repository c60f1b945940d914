
#include <cmath>

#include "support/allocations.h"
#include "support/cartoon.h"
#include "support/checks.h"
#include "support/people.h"
#include "support/simd_targets.h"

namespace fbl::test {
namespace {

Channels face(int white = 255) {
  Channels rgb = color_photograph("astronaut.ppm");
  for (Picture& channel : rgb) channel = channel.cropped({20, 50, 223, 201});
  Channels yuv = yuv_of(rgb, 1, 1);
  for (Picture& plane : yuv) plane = plane.at_depth(white);
  return yuv;
}

Picture sketch_of(const Picture& picture) {
  return drawn({picture}, {.style = CartoonStyle::kSketch})[0];
}

double inked(const Picture& sketch) {
  return static_cast<double>(
      std::ranges::count_if(sketch.samples, [](double sample) { return sample < 128; }));
}

// Marks of ink that are under 6 pixels long.
int count_specks(Picture sketch) {
  int specks = 0;
  for (int start = 0; start < sketch.width * sketch.height; ++start) {
    if (sketch.samples[start] >= 128) continue;
    std::vector<Rect> pixels{{start % sketch.width, start / sketch.width, start % sketch.width + 1,
                              start / sketch.width + 1}};
    Rect mark = pixels[0];
    while (!pixels.empty()) {
      const Rect around = pixels.back().grown(1).clipped_to({0, 0, sketch.width, sketch.height});
      mark = mark.joined_with(pixels.back());
      pixels.pop_back();
      for (int i = 0; i < around.width() * around.height(); ++i) {
        const int x = around.left + i % around.width();
        const int y = around.top + i / around.width();
        if (std::exchange(sketch.at(x, y), 255) < 128) pixels.push_back({x, y, x + 1, y + 1});
      }
    }
    specks += std::max(mark.width(), mark.height()) < 6 ? 1 : 0;
  }
  return specks;
}

class CartoonTargets : public OnEveryTarget {};

TEST_P(CartoonTargets, DrawAlikeOnAnyThreads) {
  const Channels result = drawn(face(), {}, false, 1);
  ASSERT_GT(compare(result, face()).mean, 1);
  EXPECT_EQ(drawn(face(), {}, false, 3), result);
  hwy::SetSupportedTargetsForTest(0);
  EXPECT_LE(compare(result, drawn(face(), {})).mean, 0.5);
}

INSTANTIATE_TEST_SUITE_P(Cartoon, CartoonTargets, every_target(), target_name);

TEST(Cartoon, DimAndWashedOutFramesKeepTheirInkWithoutSpecks) {
  for (const char* name : {"astronaut.ppm", "camera.pgm"}) {
    const Picture picture = photograph(name);
    const Picture sketch = sketch_of(picture);
    EXPECT_GT(inked(sketch), 0.03 * picture.width * picture.height) << name;
    EXPECT_LE(count_specks(sketch), 0.0025 * inked(sketch)) << name;
    for (const double black : {0, 120}) {
      Picture faint = picture;
      for (double& sample : faint.samples) sample = std::round(black + sample / 2);
      EXPECT_GE(inked(sketch_of(faint)), 0.75 * inked(sketch)) << name << " from " << black;
    }
  }
}

TEST(Cartoon, TheNoiseOfAnEmptyFrameGetsNoInkAndNoLift) {
  for (const double level : {2, 20, 128}) {
    for (const double sigma : {0, 1, 4, 10}) {
      const Picture picture = with_noise(flat(200, 150, level), sigma, 1);
      EXPECT_EQ(inked(sketch_of(picture)), 0) << level << ", " << sigma;
      EXPECT_LE(compare(drawn({picture}, {})[0], flat(200, 150, level)).mean, 16)
          << level << ", " << sigma;
    }
  }
}

TEST(Cartoon, ALampThatGrowsDoesNotMakeThePictureJump) {
  Picture picture = photograph("camera.pgm");
  for (double& sample : picture.samples) sample = std::round(sample / 3);
  const Rect rest{0, 60, picture.width, picture.height};
  Picture last = drawn({picture}, {})[0].cropped(rest);
  ASSERT_GT(compare(last, picture.cropped(rest)).mean, 20) << "the dim frame is brightened";
  for (int x = 0; x < 100; ++x) {
    for (int y = 0; y < 30; ++y) picture.at(x, y) = 255;
    const Picture next = drawn({picture}, {})[0].cropped(rest);
    EXPECT_LE(compare(next, last).mean, 5) << x;
    last = next;
  }
}

TEST(Cartoon, AnEdgeOfColourAloneGetsALineAndDoesNotBleed) {
  for (const auto& [width, height, shift] :
       {std::array{128, 96, 0}, {128, 96, 1}, {1004, 750, 1}, {1920, 1080, 1}}) {
    const int edge = width / 2;
    const Channels yuv =
        yuv_of(painted(width, height,
                       [=](int x, int) {
                         return x < edge ? Colour{200, 60, 60} : Colour{40, 138, 78};
                       }),
               shift, shift);
    const Channels result = drawn(yuv, {});
    EXPECT_LT(std::min(result[0].at(edge - 1, 40), result[0].at(edge, 40)), 30) << width;
    for (const int c : {0, 1, 2}) {
      const auto at = [&, shift = shift](int x) {
        return result[c].at(x >> (c == 0 ? 0 : shift), 20);
      };
      EXPECT_NEAR(at(edge - 5), at(10), 3) << width << ", " << c;
      EXPECT_NEAR(at(edge + 4), at(width - 10), 3) << width << ", " << c;
    }
  }
}

TEST(Cartoon, MoreDetailIsMoreInk) {
  double last = 0;
  for (const double detail : {0.0, 0.25, 0.5, 0.75, 1.0}) {
    const double ink = inked(drawn(face(), {.style = CartoonStyle::kSketch, .detail = detail})[0]);
    EXPECT_GT(ink, 1.05 * last) << detail;
    last = ink;
  }
}

TEST(Cartoon, WithoutSmoothingOrBandsOnlyTheLinesChangeThePicture) {
  const Channels deep = face(1023);
  EXPECT_EQ(drawn(deep, {.smoothing = 0, .bands = 0, .line_strength = 1e-5}),
            drawn(deep, {.smoothing = 0, .bands = 0, .line_strength = 0}));
  EXPECT_EQ(drawn(deep, {.smoothing = 0, .bands = 0, .line_strength = 1e-5, .saturation = 1}),
            deep);
  EXPECT_NE(drawn(deep, {.smoothing = 0, .bands = 0, .saturation = 1}), deep);
}

TEST(Cartoon, HoldsStillOnCameraNoise) {
  for (const char* name : {"astronaut.ppm", "camera.pgm"}) {
    const Picture a = with_noise(photograph(name), 3, 1);
    const Picture b = with_noise(photograph(name), 3, 2);
    EXPECT_LE(compare(drawn({a}, {})[0], drawn({b}, {})[0]).mean / compare(a, b).mean, 0.35)
        << name;
  }
}

TEST(Cartoon, EveryOptionHasAnEffect) {
  const Channels usual = drawn(face(), {});
  for (const CartoonOptions& options :
       {CartoonOptions{.style = CartoonStyle::kPainting}, CartoonOptions{.smoothing = 1},
        CartoonOptions{.bands = 4}, CartoonOptions{.band_sharpness = 0},
        CartoonOptions{.line_width = 2}, CartoonOptions{.line_strength = 0.5}}) {
    EXPECT_GT(compare(drawn(face(), options)[0], usual[0]).mean, 1);
  }
  EXPECT_EQ(drawn(face(), {.saturation = 0})[1], flat(usual[1].width, usual[1].height, 128));
}

TEST(Cartoon, StaysInTheLegalRangeAtAnySizeAndThreadCount) {
  for (const int size : {1, 2, 7, 33, 300}) {
    const Channels planes{noise(size, size, 1), noise(size, size, 2), noise(size, size, 3)};
    const CartoonOptions options{.line_width = 4, .saturation = 4};
    const Channels result = drawn(planes, options, true, 1);
    EXPECT_TRUE(within_bounds(result[0], {.samples = {16, 235}}));
    EXPECT_TRUE(within_bounds(result[1], {.samples = {16, 240}}));
    EXPECT_EQ(drawn(planes, options, true, 5), result);
  }
}

TEST(Cartoon, AllocatesNothingPerFrame) {
  const PackedFrame packed(face());
  Filter filter;
  filter.draw_cartoon(packed.frame, {});
  const std::size_t allocations = allocation_count();
  filter.draw_cartoon(packed.frame, {});
  EXPECT_EQ(allocation_count(), allocations);
}

TEST(Cartoon, AllocatesNothingAsItAdapts) {
  Filter filter;
  for (int n = 0; n < 8; ++n) {
    const PackedFrame packed(yuv_of(portrait(0.7 - 0.05 * n, 2), 1, 1));
    const std::size_t allocations = allocation_count();
    filter.draw_cartoon(packed.frame, {});
    EXPECT_TRUE(n == 0 || allocation_count() == allocations) << n;
  }
}

}  // namespace
}  // namespace fbl::test
