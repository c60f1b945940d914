#include "image/noise/noise.h"

#include <cmath>

#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/noise/noise.cpp"
#include <hwy/foreach_target.h>

#include "image/sheet-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

void map_sigmas(const Noise& noise, const Image& levels, const Image& output,
                ThreadPool& thread_pool) {
  fill_sheets<1>({output}, thread_pool, [&](int y) HWY_ATTR {
    return [noise, row = levels.row<float>(y)](int x, Floats* out) HWY_ATTR {
      const Floats knots =
          finite_or_zero((at(row, x) - all(noise.first_level)) * all(1 / noise.level_step));
      out[0] = all(noise.sigmas[0]);
      for (int i = 1; i < Noise::kKnots; ++i) {
        const Floats way = hn::Clamp(knots - all(static_cast<float>(i - 1)), all(0), all(1));
        out[0] = hn::MulAdd(way, all(noise.sigmas[i] - noise.sigmas[i - 1]), out[0]);
      }
    };
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(map_sigmas);

Image block_levels(const Image& image, const Image& weights, SheetBuffer& buffer,
                   ThreadPool& thread_pool) {
  static_assert(kNoiseBlock == 1 << 2);
  return resample(image, {-2, -2}, block_sheet(image, buffer), thread_pool, weights);
}

Image map_noise(const Noise& noise, const Image& levels, const Image& output,
                ThreadPool& thread_pool) {
  HWY_DYNAMIC_DISPATCH(map_sigmas)(noise, levels, output, thread_pool);
  return output;
}

float Noise::coarseness(int side) const {
  float along = 1;
  for (int k = 1; k < side; ++k)
    along += 2 * (1 - static_cast<float>(k) / static_cast<float>(side)) *
             std::pow(correlation, static_cast<float>(k * k));
  return along * along;
}

float Noise::at(float level) const {
  const float knots = std::clamp((level - first_level) / level_step, 0.0F, kKnots - 1.0F);
  const int below = std::min(static_cast<int>(knots), kKnots - 2);
  return std::lerp(sigmas[below], sigmas[below + 1], knots - static_cast<float>(below));
}

Noise Noise::towards(const Noise& other, float share) const {
  Noise result{.first_level = std::lerp(first_level, other.first_level, share),
               .level_step = std::lerp(level_step, other.level_step, share),
               .overall = std::lerp(overall, other.overall, share),
               .correlation = std::lerp(correlation, other.correlation, share)};
  for (int i = 0; i < kKnots; ++i) {
    const float level = result.first_level + static_cast<float>(i) * result.level_step;
    result.sigmas[i] = std::lerp(at(level), other.at(level), share);
  }
  return result;
}

Noise Noise::scaled(float factor, float least, float most) const {
  Noise result = *this;
  const auto scale = [=](float& sigma) { sigma = std::min(std::max(sigma * factor, least), most); };
  std::ranges::for_each(result.sigmas, scale);
  scale(result.overall);
  return result;
}

}  // namespace fbl
#endif
