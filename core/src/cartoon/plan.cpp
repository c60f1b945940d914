#include "cartoon/plan.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"

namespace fbl {
namespace {

// Lengths follow the frame's size, so that a picture looks the same at any resolution.
// The unit is a pixel at 960x540.
double unit_length(const Frame& frame) {
  return std::clamp(std::sqrt(static_cast<double>(frame.width()) * frame.height()) / 720, 1.0, 8.0);
}

// 203 cd/m2 as a share of the signal, by ITU-R BT.2408.
float reference_white(Transfer transfer) {
  return transfer == Transfer::kPq ? 0.5807F : transfer == Transfer::kHlg ? 0.75F : 1;
}

CartoonPlan::Blur gaussian_blur(double sigma) {
  CartoonPlan::Blur blur;
  blur.radius = std::min(static_cast<int>(std::ceil(2.5 * sigma)), CartoonPlan::kMaxRadius);
  const auto weight = [sigma](int i) { return std::exp(-i * i / (2 * sigma * sigma)); };
  double sum = 0;
  for (int i = -blur.radius; i <= blur.radius; ++i) sum += weight(i);
  for (int i = 0; i <= blur.radius; ++i) blur.weights[i] = static_cast<float>(weight(i) / sum);
  return blur;
}

}  // namespace

void validate(const CartoonOptions& options) {
  require_in_range("smoothing", options.smoothing, 0.0, 1.0);
  require_in_range("bands", options.bands, 0, CartoonOptions::kMaxBands);
  require_in_range("band_sharpness", options.band_sharpness, 0.0, 1.0);
  require_in_range("line_width", options.line_width, CartoonOptions::kMinLineWidth,
                   CartoonOptions::kMaxLineWidth);
  require_in_range("line_strength", options.line_strength, 0.0, 1.0);
  require_in_range("saturation", options.saturation, 0.0, CartoonOptions::kMaxSaturation);
}

CartoonPlan::CartoonPlan(const CartoonOptions& options, const Frame& frame)
    : paper(options.style == CartoonStyle::kSketch),
      tau(paper ? 0.996F : 0.99F),
      line_strength(
          options.style == CartoonStyle::kPainting ? 0 : static_cast<float>(options.line_strength)),
      band_step(options.bands == 0 ? 0 : 100.0F / static_cast<float>(options.bands)),
      saturation(paper ? 0 : static_cast<float>(options.saturation)) {
  const double unit = unit_length(frame);
  filter.sigma_spatial = 8 * options.smoothing * unit;
  filter.sigma_range = 10 + 24 * options.smoothing;

  constexpr double kSurround = 1.6;
  const double sigma =
      std::clamp(1.1 * options.line_width * unit, 0.4, kMaxRadius / (2.5 * kSurround));
  centre = gaussian_blur(sigma);
  surround = gaussian_blur(kSurround * sigma);

  // Slopes are stated for eight bands, and keep their shape at any other count.
  const double slope = std::max(4 * options.band_sharpness * options.band_sharpness, 0.01) *
                       std::max(options.bands, 1) / 8;
  soft_bands = static_cast<float>(0.7 * slope);
  sharp_bands = static_cast<float>(1.6 * slope);
  gradient_distance = static_cast<int>(std::lround(unit));
  gradient_scale = static_cast<float>(unit / (2 * gradient_distance));

  const auto max_value = static_cast<float>(frame.planes[0].max_value());
  const float level = (max_value + 1) / 256;
  black = frame.limited_range ? 16 * level : 0;
  peak = frame.limited_range ? 235 * level : max_value;
  white = std::lerp(black, peak, reference_white(options.transfer));
  chroma_margin = frame.limited_range ? 112.0F / 128 : 1;
}

}  // namespace fbl
