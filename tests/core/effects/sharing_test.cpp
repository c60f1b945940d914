// A chain of effects that measures noise and motion once.

#include "stages/noise/model.h"
#include "support/camera_noise.h"
#include "support/cartoon.h"
#include "support/checks.h"
#include "support/people.h"

namespace fbl::test {
namespace {

Options smoothing_preset(std::string_view name, double sigma_t) {
  Options options;
  std::get<SmoothingValues>(find_preset(kSmoothingPresets, name)->values).copy_to(options);
  options.sigma_temporal = sigma_t;
  return options;
}

// Denoise with low light, then skin, then the cartoon.
class Call {
 public:
  explicit Call(bool shares) : shares_(shares) {
    Options denoise = smoothing_preset("denoise", 8);
    denoise.brighten = 1;
    filters[0].set_options(denoise);
    filters[1].set_options(smoothing_preset("skin", 0));
  }

  Channels next(const Channels& frame) {
    const PackedFrame packed(frame);
    Measurements measurements;
    Measurements* shared = shares_ ? &measurements : nullptr;
    filters[0].filter_frame(packed.frame, shared);
    filters[1].filter_frame(packed.frame, shared);
    filters[2].draw_cartoon(packed.frame, {.sigma_temporal = 4, .brighten = 0}, shared);
    return channels_of(packed);
  }

  [[nodiscard]] int count(const std::string& stage) const {
    int count = 0;
    for (const Filter& filter : filters) {
      for (const StageTime& time : filter.stage_times()) count += time.name == stage ? 1 : 0;
    }
    return count;
  }

  std::array<Filter, 3> filters;

 private:
  bool shares_;
};

// A dim portrait from a camera that has panned so far.
Channels dim_view(int left, double sigma, unsigned seed) {
  static const Channels kPortrait = portrait(1, 2);
  Channels rgb = cropped(kPortrait, {left, 0, left + 240, 240});
  for (Picture& channel : rgb)
    channel = with_camera_noise(exposed(channel, 0, 0.35), sigma, 0.6, seed += 1000);
  return yuv_of(rgb, 1, 1);
}

TEST(Sharing, AChainMeasuresOnce) {
  Call call(true);
  for (int n = 0; n < 2; ++n) call.next(dim_view(0, 5, n));
  EXPECT_EQ(call.count("noise estimation"), 1);
  EXPECT_EQ(call.count("global motion estimation"), 1);
}

TEST(Sharing, TheDrawingIsAboutAsCloseToThatOfACleanCamera) {
  for (const int speed : {0, 4}) {
    Call clean(false);
    Call shared(true);
    Call separate(false);
    double lead = 0;
    for (int n = 0; n < 8; ++n) {
      const Picture wanted = clean.next(dim_view(speed * n, 0, n))[0];
      const Channels frame = dim_view(speed * n, 5, n);
      lead = compare(shared.next(frame)[0], wanted).psnr -
             compare(separate.next(frame)[0], wanted).psnr;
    }
    EXPECT_GT(lead, -1.5) << speed;
  }
}

TEST(Sharing, TheOutputsMeasurementsHoldThePanTheCutAndTheNoiseThatIsLeft) {
  Filter filter;
  filter.set_options(smoothing_preset("denoise", 8));
  const auto measure = [&](const Channels& frame) {
    Measurements measurements;
    filter.filter_frame(PackedFrame(frame).frame, &measurements);
    return measurements;
  };
  for (int n = 0; n < 4; ++n) measure(dim_view(4 * n, 5, n));
  const Measurements panned = measure(dim_view(16, 5, 4));
  EXPECT_NEAR(std::abs(panned.motion.value_or(GlobalMotion{}).right), 4, 0.3);
  EXPECT_FALSE(panned.is_scene_cut);
  EXPECT_NEAR(panned.noise[0].overall / filter.noise_level(), 0.1, 0.01);
  Channels other = dim_view(0, 5, 5);
  std::ranges::reverse(other[0].samples);
  EXPECT_TRUE(measure(other).is_scene_cut);
}

TEST(Sharing, MeasurementsThatDoNotSufficeAreIgnored) {
  const Channels frame = dim_view(0, 5, 1);
  const auto result = [&](Measurements* given) {
    Filter filter;
    filter.set_options(smoothing_preset("denoise", 8));
    const PackedFrame packed(frame);
    filter.filter_frame(packed.frame, given);
    return channels_of(packed)[0].samples;
  };
  const Measurements no_noise{.format = Measurements::Format::of(PackedFrame(frame).frame),
                              .motion = GlobalMotion{}};
  Measurements given = no_noise;
  EXPECT_NE(result(&given), result(nullptr));
  given = no_noise;
  given.motion.reset();
  EXPECT_EQ(result(&given), result(nullptr));
  given = no_noise;
  given.format.width *= 2;
  EXPECT_EQ(result(&given), result(nullptr));
}

TEST(Sharing, AFilterMeasuresAgainWhenTheMeasurementsStop) {
  Filter first;
  Filter second;
  for (Filter* filter : {&first, &second}) filter->set_options(smoothing_preset("skin", 4));
  for (int n = 0; n < 12; ++n) {
    const Channels frame = dim_view(2 * n, 5, n);
    Measurements measurements;
    first.filter_frame(PackedFrame(frame).frame, &measurements);
    const bool given = n / 3 % 2 == 0;
    const double expected = given ? measurements.noise[0].overall : first.noise_level();
    if (!given) measurements = {};
    second.filter_frame(PackedFrame(frame).frame, &measurements);
    EXPECT_NEAR(second.noise_level() / expected, 1, given ? 1e-5 : 0.3) << n;
  }
}

TEST(Sharing, TheModelOfResampledNoiseMatchesBlockMeans) {
  for (const double grain : {0.0, 0.7, 1.2}) {
    const Picture noise = grains(256, 256, grain, 1);
    const NoiseModel model{
        .overall = 1,
        .correlation = grain > 0 ? static_cast<float>(std::exp(-0.25 / (grain * grain))) : 0};
    for (const int halvings : {1, 2}) {
      const int side = 1 << halvings;
      const Picture powers = Picture::make(
          256 / side, 256 / side,
          [&](int x, int y) {
            return std::pow(
                mean_of(noise.cropped({x * side, y * side, (x + 1) * side, (y + 1) * side})), 2);
          },
          0);
      EXPECT_NEAR(model.resampled({-halvings, -halvings}).overall / std::sqrt(mean_of(powers)), 1,
                  0.1)
          << grain << ", " << side;
    }
  }
}

}  // namespace
}  // namespace fbl::test
