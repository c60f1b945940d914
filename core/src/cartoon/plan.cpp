#include "cartoon/plan.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"

namespace fbl {
namespace {

// Lengths follow the frame's size, so that a picture looks the same at any resolution.
// The unit is a pixel at 960x540.
double unit_length(const Frame& frame) {
  return std::clamp(std::sqrt(static_cast<double>(frame.width()) * frame.height()) / 720, 0.85,
                    16.0);
}

// The canvas is halved for as long as the unit stays above this, as it does for 720p.
constexpr double kLeastUnit = 0.66;

// 203 cd/m2 as a share of the signal, by ITU-R BT.2408.
float reference_white(Transfer transfer) {
  return transfer == Transfer::kPq ? 0.5807F : transfer == Transfer::kHlg ? 0.75F : 1;
}

}  // namespace

void validate(const CartoonOptions& options) {
  require_in_range("smoothing", options.smoothing, 0.0, 1.0);
  require_in_range("sigma_temporal", options.sigma_temporal, 0.0, Options::kMaxSigmaTemporal);
  require_in_range("detail", options.detail, 0.0, 1.0);
  require_in_range("bands", options.bands, 0, CartoonOptions::kMaxBands);
  require_in_range("band_sharpness", options.band_sharpness, 0.0, 1.0);
  require_in_range("line_width", options.line_width, CartoonOptions::kMinLineWidth,
                   CartoonOptions::kMaxLineWidth);
  require_in_range("line_strength", options.line_strength, 0.0, 1.0);
  require_in_range("saturation", options.saturation, 0.0, CartoonOptions::kMaxSaturation);
}

CartoonPlan::CartoonPlan(const CartoonOptions& options, const Frame& frame)
    : unit(unit_length(frame)),
      halvings(std::max(0, static_cast<int>(std::log2(unit / kLeastUnit)))),
      width(divide_up(frame.width(), 1 << halvings)),
      height(divide_up(frame.height(), 1 << halvings)),
      chroma(frame.chroma),
      line_strength(
          options.style == CartoonStyle::kPainting ? 0 : static_cast<float>(options.line_strength)),
      paper(options.style == CartoonStyle::kSketch),
      bands(options.bands),
      saturation(paper ? 0 : static_cast<float>(options.saturation)) {
  unit /= 1 << halvings;
  // A sketch has no shading to carry its forms, so more of them get ink.
  const double smoothing = options.smoothing * (paper ? 0.7 : 1);
  const double detail = options.detail + (paper ? 0.12 : 0);
  filter.sigma_spatial = 8 * smoothing * unit;
  filter.sigma_range = 8 + 30 * smoothing;
  filter.sigma_color = 4 + 7 * smoothing;
  filter.sigma_temporal = options.sigma_temporal;
  grain = static_cast<float>(std::max(60 * smoothing, 20 * std::min(options.sigma_temporal, 1.0)));

  luma_blur_sigma = static_cast<float>(std::max(1.2 * options.line_width * unit, 0.45));
  chroma_blur_sigma = static_cast<float>(std::min(unit, 1.0));
  threshold = static_cast<float>(0.3 * std::exp2(3 * (0.5 - detail)));
  crowding = static_cast<float>(0.22 * std::exp2(2 * (0.5 - detail)));
  line_steps = static_cast<int>(std::lround(5 * unit));
  band_steps = static_cast<int>(std::lround(3 * unit));
  band_steepness = static_cast<float>(28 * options.band_sharpness * options.band_sharpness);

  const auto max_value = static_cast<float>(frame.planes[0].max_value());
  const float level = (max_value + 1) / 256;
  black = frame.limited_range ? 16 * level : 0;
  peak = frame.limited_range ? 235 * level : max_value;
  white = std::lerp(black, peak, reference_white(options.transfer));
  chroma_margin = frame.limited_range ? 112.0F / 128 : 1;
}

}  // namespace fbl
