#include "stages/noise/model.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace fbl {

float NoiseModel::block_variance_ratio(int side) const {
  float along = 1;
  for (int k = 1; k < side; ++k)
    along += 2 * (1 - static_cast<float>(k) / static_cast<float>(side)) *
             std::pow(correlation, static_cast<float>(k * k));
  return along * along;
}

float NoiseModel::at(float level) const {
  const float knots = std::clamp((level - first_level) / level_step, 0.0F, kKnots - 1.0F);
  const int below = std::min(static_cast<int>(knots), kKnots - 2);
  return std::lerp(sigmas[below], sigmas[below + 1], knots - static_cast<float>(below));
}

NoiseModel NoiseModel::blended_with(const NoiseModel& other, float share) const {
  NoiseModel result{.first_level = std::lerp(first_level, other.first_level, share),
                    .level_step = std::lerp(level_step, other.level_step, share),
                    .overall = std::lerp(overall, other.overall, share),
                    .correlation = std::lerp(correlation, other.correlation, share)};
  for (int i = 0; i < kKnots; ++i) {
    const float level = result.first_level + static_cast<float>(i) * result.level_step;
    result.sigmas[i] = std::lerp(at(level), other.at(level), share);
  }
  return result;
}

NoiseModel NoiseModel::scaled(float factor, float least, float most) const {
  NoiseModel result = *this;
  const auto scale = [=](float& sigma) { sigma = std::min(std::max(sigma * factor, least), most); };
  std::ranges::for_each(result.sigmas, scale);
  scale(result.overall);
  return result;
}

// Noise whose neighbours correlate by exp(-1 / 4v) is white noise after a Gaussian blur of variance
// v. A further blur adds its variance to v, and the noise's sigma falls as 1 / sqrt(v).
NoiseModel NoiseModel::resampled(const Scaling& scaling) const {
  // White noise behaves as if it had this much, since it is constant across a pixel.
  constexpr float kPixelVariance = 1 / (4 * std::numbers::pi_v<float>);
  constexpr float kMostCorrelation = 0.99F;
  const float step = 1 / std::sqrt(scaling.factor_x() * scaling.factor_y());
  if (step == 1) return *this;
  const float before =
      std::max(-0.25F / std::log(std::clamp(correlation, 1e-6F, kMostCorrelation)), kPixelVariance);
  // Linear interpolation is a tent filter too, whose half width is one sample of the input.
  const float width = std::max(step, 1.0F);
  const bool is_tent = scaling.tent || scaling.thirds != 0 || step < 1;
  const float after = before + (is_tent ? width * width / 6 : (width * width - 1) / 12);
  NoiseModel result = scaled(std::sqrt(before / after), 0, HUGE_VALF);
  result.correlation = std::exp(-step * step / (4 * after));
  return result;
}

}  // namespace fbl
