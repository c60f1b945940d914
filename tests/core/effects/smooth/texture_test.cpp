#include "support/allocations.h"
#include "support/camera_noise.h"
#include "support/checks.h"
#include "support/people.h"
#include "support/simd_targets.h"
#include "support/stream.h"

namespace fbl::test {
namespace {

Options keeping(double share) {
  Options options = sigmas(6, 14);
  options.sigma_color = 6;
  options.keep_texture = share;
  return options;
}

// Skin on the left and hair on the right, under a plain wall. Their textures are shares of the
// level.
Picture skin_and_hair(double level, int height) {
  const double unit = height / 480.0;
  return Picture::make(height * 3 / 4, height, [=](int x, int y) {
    const double wave =
        std::sin(x / unit * 1.1 + std::sin(y / unit / 9)) * (y < height / 3 ? 0 : 1);
    return std::round(level * (1 + (x < height * 3 / 8 ? 0.025 : 0.14) * wave));
  });
}

TEST(KeepTexture, TellsHairFromSkinAtEveryComplexionSizeAndNoise) {
  for (const auto& [level, height, sigma] :
       {std::array{60, 480, 0}, {180, 480, 0}, {70, 480, 3}, {120, 1080, 4}, {90, 2160, 0}}) {
    const Picture frame = with_camera_noise(skin_and_hair(level, height), sigma, 0.7, 1);
    const Picture result = filtered(frame, keeping(1));
    const auto kept = [&, level = level, zoom = height / 120](const Rect& area) {
      const Picture plain = flat(area.width() * zoom, area.height() * zoom, level);
      return compare(part(result, area, zoom), plain).mean /
             compare(part(frame, area, zoom), plain).mean;
    };
    EXPECT_LE(kept({5, 50, 38, 115}), 0.6) << level << ", " << height;
    EXPECT_GE(kept({52, 50, 85, 115}), 0.9) << level << ", " << height;
  }
}

TEST(KeepTexture, WithholdsItsShareInLumaAndChromaAndAfterTheAmount) {
  const Picture hair = skin_and_hair(100, 480).cropped({200, 100, 360, 220});
  const Channels frame{hair, with_noise(flat(80, 60, 128), 3, 1),
                       with_noise(flat(80, 60, 128), 3, 2)};
  const auto change = [&](int c, double share, double amount) {
    Options options = keeping(share);
    options.amount = amount;
    const Rect busy{0, 40 * (c == 0 ? 2 : 1), frame[c].width, frame[c].height};
    return compare(frame_filtered(frame, options)[c].cropped(busy), frame[c].cropped(busy)).mean;
  };
  for (const int c : {0, 2}) {
    EXPECT_NEAR(change(c, 0.5, 1) / change(c, 0, 1), 0.5, 0.1) << c;
    EXPECT_NEAR(change(c, 0.5, -2) / change(c, 0, 1), 1, 0.1) << c;
    EXPECT_LT(change(c, 1, 1) / change(c, 0, 1), 0.05) << c;
  }
}

TEST(KeepTexture, LeavesWhatTimeHasCleaned) {
  const Picture clean = skin_and_hair(100, 240);
  const Rect hair{100, 100, 170, 230};
  for (const double denoise : {0, 1}) {
    Options options = keeping(1);
    options.denoise = denoise;
    Stream stream(8, options);
    Picture result;
    for (int n = 0; n < 16; ++n) result = stream.next(with_noise(clean, 3, n));
    EXPECT_GT(compare(result.cropped(hair), clean.cropped(hair)).psnr, 45) << denoise;
  }
}

class TextureTargets : public OnEveryTarget {};

TEST_P(TextureTargets, AnySizeAndDepthGivesTheSameAndAllocatesOnlyAtFirst) {
  for (const auto& [width, height] : {std::pair(1, 1), {5, 3}, {131, 77}}) {
    const Picture picture = photograph("camera.pgm").cropped({60, 40, 60 + width, 40 + height});
    const Picture expected = filtered(picture, keeping(1));
    EXPECT_LE(compare(filtered(picture.at_depth(65535), keeping(1)), expected).mean, 0.6) << width;
    EXPECT_TRUE(width < 8 || expected != filtered(picture, keeping(0))) << "nothing was kept";
    Stream stream(0, keeping(1), 5);
    EXPECT_EQ(stream.next(picture), expected) << width;
    const PackedFrame packed({picture});
    const std::size_t before = allocation_count();
    stream.filter.filter_frame(packed.frame);
    EXPECT_EQ(allocation_count(), before);
  }
}

INSTANTIATE_TEST_SUITE_P(Simd, TextureTargets, every_target(), target_name);

}  // namespace
}  // namespace fbl::test
