#include "stages/temporal/hysteresis.h"

#include "stages/resample.h"
#include "support/checks.h"
#include "support/simd_targets.h"
#include "support/stages.h"

namespace fbl::test {
namespace {

class Hysteresis : public OnEveryTarget {};

TEST_P(Hysteresis, ASampleMovesOnlyAsFarAsTheDeadBandPushesIt) {
  const Picture first = noise(45, 70, 1);
  const Picture second = noise(45, 70, 2);
  // Still and moving blocks, and a restart.
  for (const auto& [variance, continuity, band] : {std::tuple(0.2, Continuity::kContinue, 60.0),
                                                   {1, Continuity::kContinue, 0},
                                                   {0.2, Continuity::kRestart, 0}}) {
    HistoryState history;
    history.continuity = continuity;
    Stages stages(first);
    Picture held;
    for (const Picture& frame : {first, second}) {
      ImageRef input = stages.bytes(frame);
      const NoisyPicture source{.picture = {},
                                .noise = {},
                                .variances = {stages.floats(flat(12, 18, variance, 0), 0.25)},
                                .history = &history};
      ImageRef output = hold_still(
          stages.builder(), input, input->like(), [] { return 60.0F; }, source, 0);
      held = stages.result(resample(stages.builder(), output, {}, input->float_map()));
    }
    EXPECT_EQ(held.samples, mapped(first,
                                   [&, band = band](int x, int y) {
                                     return std::clamp(first.at(x, y), second.at(x, y) - band,
                                                       second.at(x, y) + band);
                                   })
                                .samples)
        << variance;
  }
}

INSTANTIATE_TEST_SUITE_P(Simd, Hysteresis, every_target(), target_name);

}  // namespace
}  // namespace fbl::test
