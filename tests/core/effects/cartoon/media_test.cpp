// Pencil, ink and watercolour.

#include "stages/blur.h"
#include "support/cartoon.h"
#include "support/checks.h"
#include "support/people.h"
#include "support/simd_targets.h"
#include "support/stages.h"

namespace fbl::test {
namespace {

Picture from_afar(const Picture& picture, double sigma = 6) {
  Stages stages(picture);
  return stages.result(gaussian_blur(stages.builder(), stages.bytes(picture), sigma));
}

double deviation_of(const Picture& picture) {
  const double mean = mean_of(picture);
  return std::sqrt(
      mean_of(mapped(picture, [&](int x, int y) { return std::pow(picture.at(x, y) - mean, 2); })));
}

// A patch of that level, in a well exposed frame.
Picture drawn_patch(double level, const CartoonOptions& options, int zoom = 1) {
  const Picture frame = Picture::make(320 * zoom, 240 * zoom,
                                      [=](int, int y) { return y < 180 * zoom ? level : 250; });
  return part(drawn({frame}, options)[0], {0, 0, 320, 140}, zoom);
}

TEST(Media, PencilAndInkShowTheTonesAndTheFeaturesOfEveryComplexion) {
  for (const char* name : {"pencil", "ink"}) {
    double last_cheeks = 0;
    for (const double lightness : {0.25, 0.45, 0.7, 1.0}) {
      const Channels frame = yuv_of(portrait(lightness, 3), 1, 1);
      const Channels result = drawn(frame, preset_named(name));
      EXPECT_GE(correlation(from_afar(result[0]), from_afar(frame[0])), 0.75) << name << lightness;
      EXPECT_GE(correlation(part(from_afar(result[0], 2), kEye, 3),
                            part(from_afar(frame[0], 2), kEye, 3)),
                0.7)
          << name << lightness;
      const double cheeks = mean_of(part(result[0], kCheeks, 3));
      EXPECT_GT(cheeks, std::max(last_cheeks + 5, 90.0)) << name << lightness;
      last_cheeks = cheeks;
      EXPECT_EQ(result[1], flat(result[1].width, result[1].height, 128));
    }
  }
}

TEST(Media, ShadingRunsFromLinesAloneToFullTone) {
  for (const CartoonStyle style : {CartoonStyle::kSketch, CartoonStyle::kInk}) {
    double last = mean_of(drawn_patch(70, {.style = style}));
    EXPECT_EQ(last, 255);
    for (const double shading : {0.25, 0.5, 1.0}) {
      const double mean = mean_of(drawn_patch(70, {.style = style, .shading = shading}));
      EXPECT_LT(mean, last - 8) << shading;
      last = mean;
    }
    EXPECT_EQ(mean_of(drawn_patch(250, {.style = style, .shading = 1})), 255);
  }
}

TEST(Media, GraphiteIsGreyStrokesAndInkIsBlackOrWhiteAtAnySize) {
  const auto greys = [](const Picture& patch) {
    return mean_of(
        mapped(patch, [&](int x, int y) { return std::abs(patch.at(x, y) - 128) < 100 ? 1 : 0; }));
  };
  for (const int zoom : {1, 5}) {
    const Picture graphite = drawn_patch(60, preset_named("pencil"), zoom);
    EXPECT_GT(greys(graphite), 0.9);
    EXPECT_GT(deviation_of(graphite), 10);
    const Rect area{0, 3, 100, 103};
    EXPECT_GT(correlation(graphite.cropped(area), graphite.cropped({3, 0, 103, 100})), 0.5)
        << "the strokes rise to the right";
    EXPECT_LT(correlation(graphite.cropped(area), graphite.cropped({3, 6, 103, 106})), 0.3);
    const Picture hatching = drawn_patch(60, preset_named("ink"), zoom);
    EXPECT_LT(greys(hatching), 0.4);
    EXPECT_GT(deviation_of(hatching), 80);
    EXPECT_EQ(mean_of(drawn_patch(12, preset_named("ink"), zoom)), 0);
  }
}

TEST(Media, AWashHasPigmentPaperAndADarkerRim) {
  const CartoonOptions washes{.style = CartoonStyle::kWatercolour, .bands = 0, .line_strength = 0};
  const Picture wash = drawn_patch(128, washes);
  EXPECT_GT(deviation_of(from_afar(wash)), 3) << "turbulence";
  EXPECT_GT(compare(wash, from_afar(wash, 2)).mean, 2) << "grain";
  const Picture frame = Picture::make(320, 240, [](int, int y) { return y < 180 ? 128 : 250; });
  const Picture result = drawn({frame}, washes)[0];
  EXPECT_LT(mean_of(result.cropped({0, 178, 320, 180})),
            mean_of(result.cropped({0, 165, 320, 170})) - 15);
  const Channels paper = drawn({frame, flat(320, 240, 128), flat(320, 240, 128)}, washes);
  EXPECT_LT(paper[1].at(100, 220), 127) << "the paper is cream";
}

TEST(Media, WatercolourKeepsSkinTonesWithoutHardPatches) {
  for (const double lightness : {0.3, 0.6, 1.0}) {
    const Channels frame = yuv_of(portrait(lightness, 4), 1, 1);
    const Picture cheeks = part(drawn(frame, preset_named("watercolour"))[0], kCheeks, 4);
    const Picture own = part(frame[0], kCheeks, 4);
    EXPECT_NEAR(mean_of(cheeks), mean_of(own), 8) << lightness;
    EXPECT_GT(correlation(from_afar(cheeks, 2), from_afar(own, 2)), 0.75) << lightness;
  }
}

class MediaTargets : public OnEveryTarget {};

TEST_P(MediaTargets, DrawAlikeAndStayLegalAtAnySizeDepthAndThreadCount) {
  for (const char* name : {"pencil", "ink", "watercolour"}) {
    for (const auto& [width, height, white] :
         {std::array{1, 1, 255}, {7, 5, 1023}, {131, 97, 255}}) {
      Channels frame = yuv_of(cropped(portrait(0.8, 1), {0, 0, width, height}), 1, 1);
      for (Picture& plane : frame) plane = plane.at_depth(white);
      const Channels result = drawn(frame, preset_named(name), true, 1);
      const double level = (white + 1) / 256.0;
      EXPECT_TRUE(within_bounds(result[0], {.samples = {16 * level, 235 * level}})) << name;
      EXPECT_EQ(drawn(frame, preset_named(name), true, 3), result) << name;
      hwy::SetSupportedTargetsForTest(0);
      EXPECT_LE(compare(result, drawn(frame, preset_named(name), true)).mean, 1.5) << name;
      hwy::SetSupportedTargetsForTest(GetParam());
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Media, MediaTargets, every_target(), target_name);

}  // namespace
}  // namespace fbl::test
