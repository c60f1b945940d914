#include "stages/cartoon/tone.h"

#include <algorithm>
#include <cmath>

#include "stages/exposure/auto_exposure.h"

namespace fbl {
namespace {

// Flattening alone hides noise up to the first of these, in levels after the gain.
float denoising_for(const CartoonPlan& plan, float noise) {
  constexpr float kHidden = 2.5F;
  constexpr float kVisible = 4;
  return plan.most_denoising * std::clamp((noise - kHidden) / (kVisible - kHidden), 0.0F, 1.0F);
}

// `noise` is what will be left in the canvas's luma, in 8-bit levels.
Tone tone_for(const Exposure& scene, float noise) {
  // These margins, of the scene's range and of white, leave a well exposed picture alone.
  constexpr float kMargin = 0.1F;
  constexpr float kLeastMargin = 0.005F;
  // Subjects between these lightnesses count as partly dark.
  constexpr float kLightSubject = 0.4F;
  constexpr float kDarkSubject = 0.29F;
  // With these, dark skin gets as much ink as light skin. More takes the form out of highlights.
  constexpr float kLightSubjectLift = 0.4F;
  constexpr float kDarkSubjectLift = 2.2F;

  const float most_gain = most_gain_for(noise);
  const float margin = kMargin * std::max(scene.lightest - scene.darkest, 0.0F) + kLeastMargin;
  const float low = std::max(scene.darkest - margin, 0.0F);
  const float span = std::max(std::min(scene.lightest + margin, 1.0F) - low, kLeastMargin);
  Tone tone{.gain = std::min(1 / span, most_gain), .brightness = scene.gain};
  tone.low = std::max(0.0F, low - (1 / tone.gain - span) * low / std::max(1 - span, kLeastMargin));
  tone.noise = noise * tone.gain;
  tone.darkness = std::clamp(
      (kLightSubject - scene.subject * scene.gain) / (kLightSubject - kDarkSubject), 0.0F, 1.0F);
  tone.shadow_lift = std::clamp(most_gain / tone.gain - 1, 0.0F,
                                std::lerp(kLightSubjectLift, kDarkSubjectLift, tone.darkness));
  return tone;
}

}  // namespace

const Tone& measure_tone(Builder& builder, const CartoonPlan& plan, const Metering& scene,
                         const CartoonNoise& noise) {
  auto& tone = builder.value<Tone>();
  auto& auto_exposure = builder.state<AutoExposure>();
  const auto measure = [&plan, &scene, noise, &tone, &auto_exposure](FrameContext& context) {
    const auto levels = [&](const NoiseModel* model) {
      return model == nullptr ? 0 : 255 * model->overall / (plan.white - plan.black);
    };
    const auto chroma_levels = [&](const ChannelNoises& models) {
      return std::max(levels(models[1]), levels(models[2]));
    };
    const float metered = levels(noise.canvas[0]);
    constexpr float kContrastOfShading = 1.8F;  // Of hatching, which is the steepest.
    const Exposure& exposure = auto_exposure.update(
        scene,
        {.window = plan.filter.sigma_temporal,
         .noise = metered / 255 * noise.canvas[0]->share_in_mean(scene.block_side),
         .most_gain = most_gain_for(metered * std::lerp(1.0F, kResidualNoise, plan.most_denoising)),
         .contrast = std::lerp(1.0F, kContrastOfShading, plan.shading)},
        context.follows_last_frame);
    const float denoising = denoising_for(
        plan, exposure.gain * std::max(levels(noise.canvas[0]), chroma_levels(noise.canvas)));
    tone = tone_for(exposure, metered * std::lerp(1.0F, kResidualNoise, denoising));
    tone.brightening = {std::lerp(1.0F, exposure.gain, plan.brighten)};
    tone.denoising = denoising;
    // The canvas's curve is steeper in the shadows, where a camera's noise is strongest.
    const float slope = tone.gain * (1 + tone.shadow_lift / 2) * tone.contrast();
    tone.chroma_noise = chroma_levels(noise.canvas) * tone.chroma_gain();
    tone.frame_noise = levels(noise.frame[0]) * slope;
    tone.frame_chroma_noise = chroma_levels(noise.frame) * tone.chroma_gain();
  };
  builder.add({.name = "metering", .process_frame = measure, .needs_whole_frame = true});
  return tone;
}

}  // namespace fbl
