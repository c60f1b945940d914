// Low light without drawing.

#include "support/cartoon.h"
#include "support/checks.h"
#include "support/people.h"
#include "support/simd_targets.h"
#include "support/stream.h"

namespace fbl::test {
namespace {

Options brightening(double share = 1) {
  Options options = sigmas(0, 20);
  options.brighten = share;
  return options;
}

Channels dim_room(double exposure, int zoom = 2, int shift = 1) {
  Channels rgb = portrait(1, zoom);
  for (Picture& channel : rgb) channel = exposed(channel, 0, exposure);
  return yuv_of(rgb, shift, shift);
}

class Brighten : public OnEveryTarget {};

TEST_P(Brighten, ADimFrameGetsTheCartoonsGainInLumaAndChroma) {
  for (const auto& [zoom, shift] : {std::pair(2, 0), {2, 1}, {7, 1}}) {
    const Channels frame = dim_room(0.3, zoom, shift);
    const Channels result = frame_filtered(frame, brightening());
    const double gain = mean_of(result[0]) / mean_of(frame[0]);
    EXPECT_NEAR(gain,
                mean_of(drawn(frame, {.style = CartoonStyle::kPainting, .bands = 64})[0]) /
                    mean_of(frame[0]),
                0.05);
    EXPECT_GT(gain, 2);
    EXPECT_LE(compare(result[0], exposed(frame[0], 0, gain)).mean, 1);
    EXPECT_LE(compare(result[2], exposed(frame[2], 128 - 128 * gain, gain)).mean, 1);
    EXPECT_NEAR(mean_of(frame_filtered(frame, brightening(0.5))[0]) / mean_of(frame[0]),
                (1 + gain) / 2, 0.02);
  }
  EXPECT_EQ(frame_filtered(dim_room(1), brightening()), dim_room(1));
}

INSTANTIATE_TEST_SUITE_P(Simd, Brighten, every_target(), target_name);

TEST(Brightening, ComesAfterDenoisingAndLeavesNoGapsBetweenLevels) {
  const Picture clean = Picture::make(320, 120, [](int x, int) { return 10 + x / 8.0; });
  for (const double sigma_t : {0, 8}) {
    Options options = brightening();
    options.sigma_spatial = 2.2;
    options.sigma_range = 60;
    options.denoise = 1;
    Stream stream(sigma_t, options);
    Picture result;
    for (int n = 0; n < 6; ++n) result = stream.next(with_noise(clean, 3, n));
    const double gain = mean_of(result) / mean_of(clean);
    EXPECT_GT(gain, 3);
    EXPECT_LT(compare(result, exposed(clean, 0, gain)).mean, gain * 0.8);
    for (int level = 60; level < 140; ++level)
      EXPECT_GT(std::ranges::count(result.samples, level), 50) << level;
  }
}

TEST(Brightening, ARegionGetsWhatTheWholeFrameWould) {
  const Channels frame = dim_room(0.3, 7);
  const Channels whole = frame_filtered(frame, brightening());
  const Rect face{301, 203, 640, 600};
  Filter filter;
  filter.set_options(brightening());
  const PackedFrame packed(frame);
  filter.filter_regions(packed.frame, std::array{Region{face}}, 0);
  EXPECT_EQ(channels_of(packed)[0].cropped(face), whole[0].cropped(face));
  EXPECT_EQ(channels_of(packed)[0].at(100, 100), frame[0].at(100, 100));
}

}  // namespace
}  // namespace fbl::test
