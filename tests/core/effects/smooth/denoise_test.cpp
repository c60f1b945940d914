#include "support/allocations.h"
#include "support/camera_noise.h"
#include "support/checks.h"
#include "support/simd_targets.h"
#include "support/stream.h"

namespace fbl::test {
namespace {

Options denoising(double strength = 1) {
  Options options = sigmas(2.2, 60);
  options.sigma_color = 60;
  options.denoise = strength;
  return options;
}

Channels through_camera(Channels frame, double sigma, double grain, unsigned seed) {
  for (Picture& plane : frame) plane = with_camera_noise(plane, sigma, grain, seed += 1000);
  return frame;
}

// A gentle scene, as a face is at a camera's full size.
Channels close_up() {
  const Channels small = color_photograph("astronaut.ppm");
  return painted(240, 180, [&](int x, int y) {
    Colour colour{};
    for (int c = 0; c < 3; ++c) {
      for (int i = 0; i < 9; ++i)
        colour[c] += small[c].at(80 + (x + i % 3) / 3, 30 + (y + i / 3) / 3) / 9;
    }
    return colour;
  });
}

TEST(Denoise, OneSettingSuitsEveryNoiseInEveryChannel) {
  const Channels clean = yuv_of(close_up(), 1, 1);
  for (const auto& [sigma, grain] :
       {std::pair(1.0, 0.7), {2.5, 0}, {5, 1.2}, {9, 0.4}, {16, 0.7}}) {
    Stream stream(8, denoising());
    Channels frame;
    Channels result;
    for (int n = 0; n < 12; ++n) {
      result = stream.next(frame = through_camera(clean, sigma, grain, n));
    }
    for (int c = 0; c < 3; ++c)
      EXPECT_GT(compare(result[c], clean[c]).psnr,
                compare(frame[c], clean[c]).psnr + (sigma < 2 ? 3 : 7))
          << sigma << ", channel " << c;
  }
}

// One frame cannot tell faint noise from texture, unless the picture has some plain parts.
TEST(Denoise, AStillPictureGainsInEveryChannel) {
  const Channels clean = yuv_of(color_photograph("astronaut.ppm"), 1, 1);
  for (const auto& [sigma, grain, gain] :
       {std::array{3.0, 0.0, 0.3}, {5, 1.2, 0.5}, {14, 0.5, 3}}) {
    const Channels frame = through_camera(clean, sigma, grain, 1);
    const Channels result = frame_filtered(frame, denoising());
    for (int c = 0; c < 3; ++c)
      EXPECT_GT(compare(result[c], clean[c]).psnr, compare(frame[c], clean[c]).psnr + gain)
          << sigma << ", channel " << c;
  }
}

TEST(Denoise, ACleanClipStaysAsItIs) {
  const Channels scene = yuv_of(color_photograph("astronaut.ppm"), 0, 0);
  for (const int speed : {0, 1, 3}) {
    Stream stream(8, denoising());
    for (int n = 0; n < 8; ++n) {
      Channels frame = cropped(scene, {speed * n, 0, speed * n + 200, 160});
      frame[0].at(5 + n, 5) = 255;
      const double psnr = compare(stream.next(frame), frame).psnr;
      EXPECT_GT(psnr, n == 0 ? 42 : 50) << speed << ", frame " << n;
    }
  }
}

TEST(Denoise, FramesThatNearlyRepeatDoAsWellAsThoseThatRepeat) {
  const Picture clean = photograph("camera.pgm").cropped({60, 40, 260, 200});
  for (const auto& [sigma, copies, difference] :
       {std::tuple(5.0, 2, 0.3), {2, 2, 0.3}, {8, 3, 1}}) {
    const auto quality = [&, sigma = sigma, copies = copies](double added) {
      Stream stream(8, denoising());
      Picture result;
      for (int n = 0; n < 8 * copies; ++n)
        result = stream.next(
            with_noise(with_camera_noise(clean, sigma, 0.7, n / copies), added, 100 + n));
      return compare(result, clean).psnr;
    };
    EXPECT_GT(quality(difference), quality(0) - 1) << sigma;
  }
}

TEST(Denoise, NoiseThatFallsForGoodIsFollowed) {
  const Picture clean = photograph("camera.pgm").cropped({60, 40, 260, 200});
  Stream stream(8, denoising());
  for (int n = 0; n < 18; ++n) stream.next(with_noise(clean, n < 5 ? 8 : 2, n));
  EXPECT_NEAR(stream.filter.noise_level(), 2, 0.4);
}

TEST(Denoise, RainAndSnowAreKept) {
  const Picture street = photograph("camera.pgm").cropped({60, 40, 300, 200});
  for (const auto& [length, drops] : {std::pair(14, 500), {2, 3500}}) {
    std::mt19937 random(1);
    Stream stream(8, denoising());
    for (int n = 0; n < 6; ++n) {
      Picture frame = with_noise(street, 0.7, n);
      for (int drop = 0; drop < drops; ++drop) {
        const auto x = static_cast<int>(random() % (frame.width - length / 4));
        const auto y = static_cast<int>(random() % (frame.height - length));
        for (int i = 0; i < length; ++i) {
          double& sample = frame.at(x + i / 4, y + i);
          sample = std::round(std::lerp(sample, 255, 0.25));
        }
      }
      // The first frame has no other to compare with.
      EXPECT_GE(compare(stream.next(frame), frame).psnr, n == 0 ? 35 : 42) << length << ", " << n;
    }
  }
}

TEST(Denoise, APhotographLosesItsColouredBlotchesInEitherOrderOfChannels) {
  const Channels clean = color_photograph("astronaut.ppm");
  const Picture red = grains(clean[0].width, clean[0].height, 1.5, 1);
  const Picture blue = grains(clean[0].width, clean[0].height, 1.5, 2);
  const Channels noisy = painted(red.width, red.height, [&](int x, int y) {
    const Colour blotch{red.at(x, y), -red.at(x, y) - blue.at(x, y), blue.at(x, y)};
    Colour colour{};
    for (int c = 0; c < 3; ++c)
      colour[c] = std::clamp(std::round(clean[c].at(x, y) + 4 * blotch[c]), 0.0, 255.0);
    return colour;
  });
  const Channels result = colour_filtered(noisy, denoising());
  EXPECT_GT(compare(result, clean).psnr, compare(noisy, clean).psnr + 2.5);
  const Channels reversed = colour_filtered({noisy[2], noisy[1], noisy[0]}, denoising());
  EXPECT_LE(compare({reversed[2], reversed[1], reversed[0]}, result).mean, 0.1);
}

TEST(Denoise, AnEdgeStaysSharpWhereverItLies) {
  for (int edge = 40; edge < 44; ++edge) {
    const Picture step =
        Picture::make(96, 96, [=](int x, int y) { return x < edge || y < edge ? 30 : 200; });
    const Picture noisy = with_noise(step, 3, edge);
    const Difference error = compare(filtered(noisy, denoising()), step);
    EXPECT_LE(error.worst, 13) << edge;
    EXPECT_LT(error.mean, 0.7 * compare(noisy, step).mean) << edge;
  }
}

TEST(Denoise, StrengthRadiusAndLimitsEachHaveTheirEffect) {
  const Picture noisy = with_camera_noise(close_up()[1], 6, 0.7, 1);
  const auto change = [&](const Options& options) {
    return compare(filtered(noisy, options), noisy).mean;
  };
  EXPECT_LT(change(denoising(0.4)), 0.7 * change(denoising()));
  EXPECT_GT(change(denoising(3)), 1.1 * change(denoising()));
  for (const auto member : {&Options::sigma_spatial, &Options::sigma_range, &Options::amount}) {
    Options less = denoising();
    less.*member /= member == &Options::sigma_range ? 20 : 4;
    EXPECT_LT(change(less), 0.5 * change(denoising()));
  }
  const Channels frame = through_camera(yuv_of(close_up(), 1, 1), 5, 0.7, 1);
  Options luma_only = denoising();
  luma_only.sigma_color = 0;
  EXPECT_EQ(frame_filtered(frame, luma_only)[1], frame[1]);
}

TEST(Denoise, EveryDepthAndScaleGetsTheSame) {
  const Channels clean = close_up();
  const Channels noisy = through_camera(clean, 6, 0.7, 1);
  const Channels bytes = colour_filtered(noisy, denoising());
  EXPECT_GT(compare(bytes, clean).psnr, compare(noisy, clean).psnr + 3.5);
  for (const double scale : {0.0, 1 / 255.0, 1e-18, 1e20}) {
    Channels picture = noisy;
    for (Picture& channel : picture)
      channel = scale == 0 ? channel.at_depth(65535) : channel.as_floats(scale);
    Options options = denoising();
    if (scale > 0) options.sigma_range *= scale;
    Channels result = colour_filtered(picture, options);
    for (Picture& channel : result) channel = scale == 0 ? channel : channel.as_floats(1 / scale);
    EXPECT_GT(compare(result, bytes).psnr, 48) << scale;
  }
}

TEST(Denoise, ANaNOrAnOutlierStaysAndSpoilsNothing) {
  const Picture noisy = with_camera_noise(close_up()[1], 6, 0.7, 1).as_floats();
  Picture spoilt = noisy;
  spoilt.at(30, 30) = NAN;
  spoilt.at(90, 61) = -1e9;
  Picture result = filtered(spoilt, denoising());
  EXPECT_TRUE(std::isnan(result.at(30, 30)));
  EXPECT_NEAR(result.at(90, 61), -1e9, 1e7);
  result.at(90, 61) = NAN;
  EXPECT_TRUE(accurate(compare(filtered(noisy, denoising()), result), 45, 25));
  EXPECT_GT(compare(noisy, result).mean, 1) << "nothing was removed";
}

TEST(Denoise, AGuideIsRefused) {
  Filter filter;
  filter.set_options(denoising());
  const PackedChannels packed({flat(8, 8, 0)});
  EXPECT_TRUE(fails_naming(
      "denoise", [&] { filter.filter_guided(packed.guide(), packed.planes, packed.planes); }));
}

class DenoiseTargets : public OnEveryTarget {};

TEST_P(DenoiseTargets, AnySizeGivesTheSameBytesOnAnyThreadsAndAllocatesOnlyAtFirst) {
  const Channels scene = close_up();
  for (const auto& [width, height, shift] :
       {std::array{1, 1, 1}, {3, 6, 0}, {67, 9, 1}, {131, 141, 1}, {90, 70, 0}}) {
    Stream one(4, denoising(), 1);
    Stream many(4, denoising(), 5);
    for (int n = 0; n < 5; ++n) {
      const Channels clean =
          yuv_of(cropped(scene, {n * n, n, n * n + width, n + height}), shift, shift);
      const Channels frame = through_camera(clean, 4, 0.7, n);
      const PackedFrame packed(frame);
      const std::size_t before = allocation_count();
      many.filter.filter_frame(packed.frame);
      EXPECT_TRUE(n < 2 || allocation_count() == before) << width << ", frame " << n;
      ASSERT_EQ(channels_of(packed), one.next(frame)) << width;
      EXPECT_GT(compare(channels_of(packed), frame).psnr, 32) << width;
      if (height < 64) continue;  // Too few samples to measure the noise by.
      const double error = compare(channels_of(packed), clean).mean;
      EXPECT_LT(error, 0.7 * compare(frame, clean).mean) << width << ", frame " << n;
      EXPECT_LT(error, 0.9 * compare(frame_filtered(frame, denoising(0)), clean).mean) << width;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Simd, DenoiseTargets, every_target(), target_name);

}  // namespace
}  // namespace fbl::test
