#include "stages/blend.h"

#include "support/checks.h"
#include "support/samples.h"
#include "support/simd_targets.h"
#include "support/stages.h"

namespace fbl::test {
namespace {

struct BlendedSamples {
  SampleType type;
  int white;
  bool fixed_point;
  double tolerance;
};

// Fixed point drops a bit of each sample and of the gain.
constexpr std::array<BlendedSamples, 4> kBlendedSamples{{{SampleType::kU8, 255, false, 0.52},
                                                         {SampleType::kU16, 65535, true, 5},
                                                         {SampleType::kU16, 1023, false, 0.51},
                                                         {SampleType::kF32, 255, false, 1e-3}}};

ImageRef input_of(Stages& stages, const Picture& picture, const BlendedSamples& samples) {
  ImageRef image = stages.input(picture, samples.type);
  *image->range = {.max_value = samples.white, .fixed_point = samples.fixed_point};
  return image;
}

class BlendTargets : public OnEveryTarget {};

// The map has a step between two plateaus, and the pixels near that step are not judged.
TEST_P(BlendTargets, MatchesTheFormulaWithAMapOfAnySize) {
  constexpr double kFactor = 0.8;
  for (const BlendedSamples& samples : kBlendedSamples) {
    for (const int reduction : {1, 2, 4, 8}) {
      const Picture from = noise(131, 37, 1, samples.white);
      const Picture to = noise(131, 37, 2, samples.white);
      const auto gain = [](int x) { return x < 64 ? 0.3 : 1.0; };
      const Picture map = Picture::make(
          divide_up(131, reduction), divide_up(37, reduction),
          [&](int x, int) { return gain(x * reduction); }, 0);
      Stages stages(from);
      const Picture result = stages.result(blend(stages.builder(), input_of(stages, from, samples),
                                                 input_of(stages, to, samples),
                                                 stages.floats(map, 1.0 / reduction), kFactor));
      for (int i = 0; i < 131 * 37; ++i) {
        if (reduction > 1 && std::abs(i % 131 - 64) <= reduction) continue;
        ASSERT_NEAR(result.samples[i],
                    std::lerp(from.samples[i], to.samples[i], kFactor * gain(i % 131)),
                    samples.tolerance)
            << samples.white << " " << reduction << " " << i;
      }
    }
  }
}

TEST_P(BlendTargets, ANegativeFactorKeepsSamplesLegal) {
  const Picture from = noise(40, 9, 1);
  const Picture to = noise(40, 9, 2);
  Stages stages(from);
  ImageRef base = stages.bytes(from);
  *base->range = {.max_value = 255, .footroom = 16, .headroom = 20};
  const Picture expected = mapped(from, [&](int x, int y) {
    const double own = from.at(x, y);
    return std::clamp(3 * own - 2 * to.at(x, y), std::min(own, 16.0), std::max(own, 235.0));
  });
  EXPECT_EQ(stages.result(blend(stages.builder(), base, stages.bytes(to), nullptr, -2)), expected);
}

INSTANTIATE_TEST_SUITE_P(Simd, BlendTargets, every_target(), target_name);

}  // namespace
}  // namespace fbl::test
