#include "stages/sharing.h"

#include <algorithm>
#include <cmath>

namespace fbl {
namespace {

// A denoiser leaves mostly the noise's low frequencies, whose neighbouring pixels correlate so.
constexpr float kResidualCorrelation = 0.85F;

NoiseModel noise_after(NoiseModel noise, const NoiseChange& change) {
  if (change.residual < 1) {
    noise.correlation = std::lerp(std::max(noise.correlation, kResidualCorrelation),
                                  noise.correlation, change.residual * change.residual);
  }
  const float gain = change.curve != nullptr ? change.curve->gain : 1;
  noise.first_level = change.black + gain * (noise.first_level - change.black);
  noise.level_step *= gain;
  return noise.scaled(change.residual * gain, 0, HUGE_VALF);
}

}  // namespace

void publish_measurements(Builder& builder, const NoisyPicture& measured, const Measurements* given,
                          const Measurements::Format& format, const NoiseChange& change,
                          Measurements& result) {
  const auto publish = [measured, given, format, change, &result](FrameContext&) {
    result = given != nullptr ? *given : Measurements{.format = format};
    result.is_stale = measured.noise[0].estimate->is_stale;
    for (int i = 0; i < kFrameChannels; ++i) {
      result.noise[i] = i < measured.noise.size()
                            ? noise_after(measured.noise[i].estimate->measured, change)
                            : noise_after(result.noise[i], {1, change.curve, change.black});
    }
    if (measured.history == nullptr) return;
    const Continuity continuity = measured.history->continuity;
    result.motion = continuity == Continuity::kContinue ? *measured.motion : GlobalMotion{};
    result.is_scene_cut = continuity == Continuity::kRestart;
  };
  builder.add({.name = "publish measurements", .process_frame = publish});
}

const Measurements& resample_measurements(Builder& builder, const Measurements& measurements,
                                          const std::array<Scaling, kFrameChannels>& scalings) {
  auto& result = builder.value<Measurements>();
  const auto resample = [&measurements, scalings, &result](FrameContext&) {
    result = measurements;
    for (int i = 0; i < kFrameChannels; ++i)
      result.noise[i] = result.noise[i].resampled(scalings[i]);
    if (!result.motion) return;
    result.motion->right *= scalings[0].factor_x();
    result.motion->down *= scalings[0].factor_y();
  };
  builder.add({.name = "resample measurements", .process_frame = resample});
  return result;
}

}  // namespace fbl
