// The cartoon before a noisy camera.

#include "support/camera_noise.h"
#include "support/cartoon.h"
#include "support/checks.h"
#include "support/people.h"

namespace fbl::test {
namespace {

// In red, green and blue, which gives the chroma its noise too.
Channels noisy(Channels rgb, double exposure, double sigma, unsigned seed) {
  for (Picture& channel : rgb)
    channel = with_noise(exposed(channel, 0, exposure), sigma, seed += 1000);
  return yuv_of(rgb, 0, 0);
}

// Of a thousand pixels, those whose colour stands out from that of the pixels around them.
double coloured_specks(const Channels& yuv) {
  const auto from_median = [&](int c, int x, int y) {
    return yuv[c].at(x, y) - median_of(yuv[c].cropped({x - 1, y - 1, x + 2, y + 2}));
  };
  const Picture specks = Picture::make(yuv[1].width - 2, yuv[1].height - 2, [&](int x, int y) {
    return std::hypot(from_median(1, x + 1, y + 1), from_median(2, x + 1, y + 1)) > 8 ? 1000 : 0;
  });
  return mean_of(specks);
}

TEST(CartoonNoise, ADimNoisyPortraitIsBrightenedWithoutSpecks) {
  for (const auto& [exposure, sigma] : {std::pair(0.22, 7.0), {0.3, 4}, {0.5, 12}}) {
    const Channels clean = noisy(portrait(1, 3), exposure, 0, 0);
    const Channels frame = noisy(portrait(1, 3), exposure, sigma, 1);
    const Channels result = drawn(frame, {});
    EXPECT_LT(coloured_specks(result), 3) << exposure;
    EXPECT_NEAR(mean_of(result[0]), mean_of(drawn(clean, {})[0]), 10) << exposure;
    EXPECT_GT(correlation(result[0], drawn(clean, {})[0]), 0.93) << exposure;
  }
}

TEST(CartoonNoise, MovementLeavesNoGhostAndNoTrailOfNoise) {
  const auto frame = [](int left, unsigned seed) {
    const auto scene = [=](int x, int y) {
      const bool inside = x >= left && x < left + 60 && y >= 60 && y < 180;
      return inside ? Colour{160, 110, 90} : y < 30 ? Colour{230, 230, 230} : Colour{90, 100, 110};
    };
    return noisy(painted(320, 240, scene), 0.22, 7, seed);
  };
  DrawnStream stream({}, 4);
  Channels result;
  for (int n = 0; n < 16; ++n) result = stream.next(frame(20 + 12 * std::max(n - 8, 0), n));
  const Rect trail{20, 70, 96, 170};
  const Rect untouched{220, 70, 296, 170};
  EXPECT_LT(coloured_specks(cropped(result, trail)), 1);
  for (const int c : {0, 1, 2}) {
    const Picture wall = flat(trail.width(), trail.height(), mean_of(result[c].cropped(untouched)));
    EXPECT_LE(compare(result[c].cropped(trail), wall).mean, 3) << c;
  }
}

TEST(CartoonNoise, EveryPresetHoldsStillBeforeAStillCamera) {
  constexpr double kVisible = 12;
  std::vector<Channels> frames;
  for (unsigned n = 0; n < 12; ++n) {
    Channels& frame = frames.emplace_back(yuv_of(portrait(0.6, 2), 1, 1));
    for (int c = 0; c < 3; ++c) frame[c] = with_camera_noise(frame[c], 4, 0.7, 3 * n + c);
  }
  for (const Preset& preset : kCartoonPresets) {
    const auto changed = [&](double sigma_t, std::size_t first) {
      DrawnStream stream(options_of(preset), sigma_t);
      Picture before;
      Picture after;
      for (const Channels& frame : std::span(frames).subspan(first))
        before = std::exchange(after, stream.next(frame)[0]);
      return mean_of(Picture::make(after.width, after.height, [&](int x, int y) {
        return std::abs(after.at(x, y) - before.at(x, y)) > kVisible ? 1 : 0;
      }));
    };
    EXPECT_LT(changed(4, 0), std::min(0.005, changed(0, 10) / 4)) << preset.name;
  }
}

TEST(CartoonNoise, HoldingStillLeavesNoLinesBehindASlowMovement) {
  const auto frame = [](double left, unsigned seed) {
    const auto disc = [=](int x, int y) {
      return std::lerp(60, 190, std::clamp(std::hypot(x - left, y - 80) - 30, 0.0, 1.0));
    };
    return with_noise(Picture::make(240, 160, disc), 4, seed);
  };
  const CartoonOptions sketch{.style = CartoonStyle::kSketch};
  DrawnStream stream(sketch, 4);
  Picture result;
  for (int n = 0; n <= 40; ++n) result = stream.next(frame(100 + 0.2 * n, n));
  EXPECT_GT(correlation(result, drawn({frame(108, 99)}, sketch)[0]), 0.9);
}

}  // namespace
}  // namespace fbl::test
