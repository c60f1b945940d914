#include "stages/exposure/auto_exposure.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>

#include "base/median.h"
#include "stages/exposure/gain_curve.h"

namespace fbl {
namespace {

// The gain that would bring a highlight up to where a well exposed picture has it.
float gain_for_highlight(float lightness) {
  // Well exposed portraits have a tenth of their area at about this or more, at any complexion.
  constexpr float kWellExposed = 0.68F;
  // Under 1, a darker scene stays darker after the gain, so a fade never turns back.
  constexpr float kExponent = 0.92F;
  return std::clamp(std::pow(kWellExposed / std::max(lightness, 1e-3F), kExponent), 1.0F,
                    kMaxExposureGain);
}

Exposure target_for(const Metering& scene, const AutoExposure::Settings& settings) {
  constexpr float kEnds = 0.03F;  // The share that counts as the darkest, or the lightest.
  constexpr std::array kSubjectRanks{0.1F, 0.45F};  // Under a bright wall, and over dark hair.
  // The gain is a mean over this much of the frame, so it falls in proportion to the area of
  // something bright that enters. More would brighten a portrait before a dark wall.
  constexpr float kHighlightArea = 0.1F;
  // A frame with less range than this, beyond its noise's, has no picture to bring out.
  constexpr float kEmptyRange = 0.04F;
  constexpr float kFullRange = 0.12F;
  constexpr float kNoiseRangeInSigmas = 5.5F;

  Exposure target{.darkest = scene.luma.mean_between(0, kEnds),
                  .lightest = scene.luma.mean_between(1 - kEnds, 1),
                  .subject = scene.subject.mean_between(kSubjectRanks[0], kSubjectRanks[1])};
  if (scene.highlights.total() <= 0) return target;
  const auto share =
      static_cast<float>(kHighlightArea * scene.luma.total() / scene.highlights.total());
  const float wanted = scene.highlights.mean_between(1 - share, 1, gain_for_highlight);
  const float whole = target.lightest - target.darkest;
  const float of_noise = kNoiseRangeInSigmas * settings.noise;
  const float range = std::sqrt(std::max(whole * whole - of_noise * of_noise, 0.0F));
  const float content = std::clamp((range - kEmptyRange) / (kFullRange - kEmptyRange), 0.0F, 1.0F);
  target.gain = std::lerp(1.0F, std::clamp(wanted, 1.0F, settings.most_gain), content);
  return target;
}

// The factor by which the whole scene's light has changed, or nothing at a cut. It is the median of
// the zones' ratios, so something that enters the frame does not count.
std::optional<float> change_of_light(const Metering::Zones& before, const Metering::Zones& now) {
  constexpr float kBlack = 0.004F;  // Zones that stay under this, such as bars, show no change.
  // In natural logarithms. A fast pan scatters the ratios by less, and a fade changes them by less.
  constexpr float kCutScatter = 0.25F;
  constexpr float kCutChange = 0.5F;
  Metering::Zones all{};
  std::size_t count = 0;
  for (std::size_t i = 0; i < now.size(); ++i) {
    if (std::max(before[i], now[i]) > kBlack)
      all[count++] = std::log(std::max(now[i], kBlack) / std::max(before[i], kBlack));
  }
  if (count == 0) return 1;
  const std::span changes(all.data(), count);
  const float change = median(changes);
  for (float& other : changes) other = std::abs(other - change);
  const float scatter = median(changes);
  if (scatter > kCutScatter || std::abs(change) > kCutChange) return std::nullopt;
  return std::abs(change) > scatter ? std::exp(change) : 1;
}

// The value between `last` and `last` times `factor` that is nearest to the target.
float follow_light(float last, float factor, float target) {
  return std::clamp(target, std::min(last, last * factor), std::max(last, last * factor));
}

// The change of the gain that moves the picture's mean by as much as passes for a glide.
float largest_step(const Histogram& luma, float gain) {
  constexpr float kMostChangeOfMean = 0.85F / 255;
  constexpr float kProbe = 0.05F;
  const float change = luma.mean_between(0, 1, [=](float lightness) {
    return GainCurve{gain + kProbe}(lightness)-GainCurve{gain}(lightness);
  });
  return kProbe * kMostChangeOfMean / std::max(change, 1e-6F);
}

}  // namespace

const Exposure& AutoExposure::update(const Metering& scene, const Settings& settings,
                                     bool follows) {
  const Exposure target = target_for(scene, settings);
  const std::optional<float> light = settings.window > 0 && follows && has_frame_
                                         ? change_of_light(zones_, scene.zones)
                                         : std::nullopt;
  zones_ = scene.zones;
  has_frame_ = true;
  if (!light) return exposure_ = target;

  const auto weight = static_cast<float>(1 / (1 + 2 * settings.window));
  for (const auto level : {&Exposure::darkest, &Exposure::lightest, &Exposure::subject})
    exposure_.*level =
        std::lerp(follow_light(exposure_.*level, *light, target.*level), target.*level, weight);
  const float gain = follow_light(exposure_.gain, 1 / *light, target.gain);
  const float most = largest_step(scene.luma, gain) / settings.contrast;
  exposure_.gain = gain + std::clamp(weight * (target.gain - gain), -most, most);
  return exposure_;
}

}  // namespace fbl
