// People and scenes look like themselves in the cartoon.

#include "support/cartoon.h"
#include "support/checks.h"
#include "support/people.h"

namespace fbl::test {
namespace {

constexpr CartoonOptions kSketch{.style = CartoonStyle::kSketch};

Picture room() { return yuv_of(portrait(1, 4), 0, 0)[0].cropped({0, 0, 440, 480}); }

TEST(Likeness, SkinAndHairKeepTheirTonesAndColoursAtEveryComplexion) {
  for (const int zoom : {4, 9}) {
    double moves = 0;
    for (const double lightness : {0.25, 0.4, 0.55, 0.7, 0.85, 1.0}) {
      const Channels frame = yuv_of(portrait(lightness, zoom), 0, 0);
      const Channels result = drawn(frame, {.saturation = 1});
      ASSERT_GT(compare(result[0], frame[0]).mean, 1) << lightness;
      const auto move = [&](int c, const Rect& area) {
        return median_of(part(result[c], area, zoom)) - median_of(part(frame[c], area, zoom));
      };
      moves += move(0, kCheeks) / 6;
      EXPECT_LE(std::abs(move(0, kCheeks)), 10) << lightness;
      EXPECT_LE(std::abs(move(0, kHair)), 12) << lightness;
      EXPECT_LE(std::hypot(move(1, kCheeks), move(2, kCheeks)), 1 + 2 * lightness) << lightness;
      EXPECT_GE(correlation(part(result[0], kEye, zoom), part(frame[0], kEye, zoom)), 0.85)
          << lightness;
    }
    EXPECT_LE(std::abs(moves), 4) << zoom;
  }
}

struct Bands {
  double count = 0;
  double fullest = 0;  // The pixels of the commonest level, give or take one.
};

// A band is a level that a thirtieth of the face has, give or take one.
Bands bands_of_face(const Picture& luma) {
  const Picture face = part(luma, kFace, 4);
  Bands bands;
  for (int level = 0, next_band = 0; level < 256; ++level) {
    const auto near =
        std::ranges::count_if(face.samples, [=](double s) { return std::abs(s - level) <= 1; });
    bands.fullest = std::max(bands.fullest, static_cast<double>(near));
    if (level < next_band || 30 * near < std::ssize(face.samples)) continue;
    ++bands.count;
    next_band = level + 7;
  }
  return bands;
}

TEST(Likeness, ADarkFaceBeforeABrightWallHasItsBandsAndItsLines) {
  const auto count = [](double lightness) {
    const Channels frame = yuv_of(portrait(lightness, 4), 1, 1);
    const Bands bands =
        bands_of_face(drawn(frame, {.style = CartoonStyle::kPainting, .band_sharpness = 1})[0]);
    const Bands smooth =
        bands_of_face(drawn(frame, {.style = CartoonStyle::kPainting, .bands = 0})[0]);
    EXPECT_GT(bands.fullest, 1.5 * smooth.fullest) << lightness;
    const double ink = 255 - mean_of(part(drawn(frame, kSketch)[0], kFace, 4));
    EXPECT_LT(ink, 80) << "the face is mostly paper, at " << lightness;
    return std::pair(bands.count, ink);
  };
  const auto [bands, ink] = count(1);
  EXPECT_GE(bands, 3);
  for (const double lightness : {0.35, 0.5}) {
    EXPECT_GE(count(lightness).first, bands - 1) << lightness;
    EXPECT_GE(count(lightness).second, 0.6 * ink) << lightness;
  }
}

TEST(Likeness, ACreaseGetsLessInkThanAnOutline) {
  const auto kept = [](double depth) {
    const Picture picture = Picture::make(200, 150, [=](int x, int) {
      return std::round(std::clamp(2.5 * x, 0.0, 176.0) + std::max(x - 130, 0) -
                        depth * std::exp(-std::pow((x - 100) / 2.0, 2)));
    });
    return drawn({picture}, {.bands = 0})[0].at(100, 75) /
           drawn({picture}, {.bands = 0, .line_strength = 0})[0].at(100, 75);
  };
  EXPECT_LT(kept(110), 0.25);
  int faint = 0;
  for (int depth = 10; depth < 80; depth += 2)
    faint += kept(depth) > 0.4 && kept(depth) < 0.9 ? 1 : 0;
  EXPECT_GE(faint, 3);
}

TEST(Likeness, OnlyAFrameThatIsDimAllOverIsBrightenedAndByAPlainGain) {
  const CartoonOptions plain{.style = CartoonStyle::kPainting, .smoothing = 0, .bands = 64};
  for (const double exposure : {0.2, 0.3, 0.45}) {
    Picture dim = exposed(room(), 0, exposure);
    const Picture result = drawn({dim}, plain)[0];
    const double gain = mean_of(result) / mean_of(dim);
    EXPECT_GT(gain * exposure, 0.6);
    EXPECT_LE(compare(result, exposed(dim, 0, gain)).mean, 1) << exposure;
    CartoonOptions less = plain;
    less.brighten = 0.5;
    EXPECT_NEAR(mean_of(drawn({dim}, less)[0]) / mean_of(dim), (1 + gain) / 2, 0.02);
    for (const CartoonOptions& off : {CartoonOptions{.line_strength = 0, .brighten = 0},
                                      CartoonOptions{.bands = 0, .line_strength = 0}})
      EXPECT_NEAR(mean_of(drawn({dim}, off)[0]), mean_of(dim), 1) << exposure;
    std::fill_n(dim.samples.begin(), 60 * dim.width, 220);
    EXPECT_NEAR(mean_of(drawn({dim}, plain)[0]), mean_of(dim), 1) << exposure;
  }
}

TEST(Likeness, SubtitlesAndBarsLeaveTheRestAsItWas) {
  const Rect rest{70, 70, 370, 370};
  for (const auto& [black, gain] : {std::pair(0.0, 1.0), {0, 0.3}, {0, 0.5}, {120, 0.3}}) {
    const Picture scene = exposed(room(), black, gain);
    std::vector overlaid(4, scene);
    write_words(overlaid[0], {30, 400, 410, 450}, 16, 255);
    write_words(overlaid[1], {30, 390, 410, 470}, 26, 225);
    for (int y = 0; y < scene.height; ++y) {
      for (int x = 0; x < scene.width; ++x) {
        if (y < 55 || y >= 425) overlaid[2].at(x, y) = 0;
        if (x < 30 || x >= 410) overlaid[3].at(x, y) = 16;
      }
    }
    const Picture expected = drawn({scene}, {})[0].cropped(rest);
    ASSERT_GT(compare(expected, scene.cropped(rest)).mean, 1) << gain;
    for (const Picture& frame : overlaid)
      EXPECT_LE(compare(drawn({frame}, {})[0].cropped(rest), expected).mean, 5)
          << gain << ", " << &frame - overlaid.data();
  }
}

TEST(Likeness, ASaturationOfOneKeepsTheSkyOverADarkLand) {
  const Channels frame = yuv_of(painted(160, 120,
                                        [](int, int y) {
                                          return y < 40 ? Colour{93, 142, 234} : Colour{40, 50, 30};
                                        }),
                                1, 1);
  const Channels result = drawn(frame, {.saturation = 1});
  for (const int c : {0, 1, 2})
    EXPECT_NEAR(result[c].at(40, 5), frame[c].at(40, 5), c == 0 ? 8 : 1);
  EXPECT_GT(drawn(frame, {.saturation = 1.5})[1].at(40, 5), frame[1].at(40, 5) + 10);
}

TEST(Likeness, TextStaysText) {
  for (const auto& [height, ink, paper] : {std::array{12, 0, 255}, {16, 50, 190}, {24, 255, 40}}) {
    Picture page = flat(1920, 1080, paper);
    const Rect words{200, 200, 1100, 700};
    write_words(page, words, height, ink);
    const Picture cartoon = drawn({page}, {})[0];
    ASSERT_NE(cartoon, page) << height;
    EXPECT_GE(correlation(cartoon.cropped(words), page.cropped(words)), 0.9) << height;
    if (ink > paper) continue;
    EXPECT_GE(correlation(drawn({page}, kSketch)[0].cropped(words), page.cropped(words)), 0.85)
        << height;
  }
}

TEST(Likeness, APanOfOnePixelHardlyChangesTheInkOnASmallerCanvas) {
  const Picture head = yuv_of(portrait(1, 3), 0, 0)[0];
  const Picture scene = Picture::make(
      1281, 720, [&](int x, int y) { return head.at(x % head.width, y % head.height); });
  for (const int width : {960, 1280}) {
    const Picture a =
        drawn({scene.cropped({0, 0, width, 720})}, kSketch)[0].cropped({1, 0, width, 720});
    const Picture b =
        drawn({scene.cropped({1, 0, width + 1, 720})}, kSketch)[0].cropped({0, 0, width - 1, 720});
    ASSERT_GT(median_of(a), 240) << "a sketch is mostly paper";
    double inked = 0;
    double flipped = 0;
    for (std::size_t i = 0; i < a.samples.size(); ++i) {
      inked += a.samples[i] < 128 ? 1 : 0;
      flipped += (a.samples[i] < 128) != (b.samples[i] < 128) ? 1 : 0;
    }
    EXPECT_LT(flipped, 0.08 * inked) << width;
  }
}

}  // namespace
}  // namespace fbl::test
