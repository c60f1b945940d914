#include "stages/noise/model.h"

#include <algorithm>
#include <cmath>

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

}  // namespace fbl
