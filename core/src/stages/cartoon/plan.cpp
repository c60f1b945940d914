#include "stages/cartoon/plan.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"

namespace fbl {
namespace {

// Lengths follow the frame's size, so that a picture looks the same at any resolution.
// The unit is a pixel at 960x540.
double unit_length(const Frame& frame) {
  constexpr double kSide = 720;       // The root of that area.
  constexpr double kSmallest = 0.85;  // Finer lines than this gives would break up.
  constexpr double kLargest = 16;
  return std::clamp(std::sqrt(static_cast<double>(frame.width()) * frame.height()) / kSide,
                    kSmallest, kLargest);
}

// The canvas is halved for as long as the unit stays above this, as it does for 720p.
constexpr double kLeastUnit = 0.66;
// Above this it loses another third, or a frame of 1024x768 would take longer than one of 1080p.
constexpr double kLargestUnit = 1.01;

// The numbers below were set by eye, on portraits and scenes.

// A number that runs from one value to another as its option goes from 0 to 1.
struct Interval {
  double from;
  double to;
  [[nodiscard]] constexpr double at(double share) const { return from + share * (to - from); }
};

constexpr Interval kSigmaSpatial{.from = 0, .to = 8};  // In units. Wider melts a nose.
constexpr Interval kSigmaRange{.from = 5, .to = 26};   // More merges teeth with lips.
constexpr Interval kSigmaColour{.from = 3, .to = 7};   // More tints teeth with the lips' colour.
constexpr Interval kDetailThreshold{.from = 0, .to = 66};  // Less lets a camera's noise flicker.
constexpr double kDenoiserSigma = 2.2;
// More than is best for fidelity, since a drawing minds blotches more than lost texture.
constexpr double kDenoiserStrength = 1.5;
constexpr double kSmoothingForDenoising = 0.2;  // From here on, noise is removed in full.
// With less, the noise that the temporal filter removed would come back as detail.
constexpr double kDetailThresholdInTime = 22;

// A sketch has no shading to carry its forms, so more of them get ink.
constexpr double kSketchSmoothing = 0.7;
constexpr double kSketchDetail = 0.06;

constexpr double kLineSigma = 1.2;       // In units.
constexpr double kLeastLineUnit = 0.84;  // Narrower lines crawl as the picture pans.
constexpr double kLeastLineSigma = 0.45;
constexpr Interval kThresholdLog2{.from = 0.2, .to = -2.5};
constexpr Interval kMaskingLog2{.from = -1.25, .to = -3.25};
constexpr double kLineFlowRadius = 5;  // In units along the flow. More rounds corners off.
constexpr double kShadingFlowRadius = 3;
// A step between two levels is then about a pixel wide on a cheek.
constexpr double kHardestSteps = 28;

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
  require_in_range("brighten", options.brighten, 0.0, 1.0);
  require_in_range("shading", options.shading, 0.0, 1.0);
}

CartoonPlan::CartoonPlan(const CartoonOptions& options, const Frame& frame)
    : VideoLevels(frame, options.transfer),
      style(options.style),
      frame_unit(unit_length(frame)),
      unit(frame_unit),
      halvings(std::max(0, static_cast<int>(std::log2(unit / kLeastUnit)))),
      thirds(unit / (1 << halvings) > kLargestUnit ? 1 : 0),
      width(divide_up(2 * frame.width(), (2 + thirds) << halvings)),
      height(divide_up(2 * frame.height(), (2 + thirds) << halvings)),
      chroma(frame.chroma),
      line_strength(
          options.style == CartoonStyle::kPainting ? 0 : static_cast<float>(options.line_strength)),
      paper(options.is_sketch()),
      shading(paper ? static_cast<float>(options.shading) : 0),
      quantisation_levels(paper ? 0 : options.bands),
      saturation(static_cast<float>(options.saturation)),
      brighten(quantisation_levels > 0 || shading > 0 ? static_cast<float>(options.brighten) : 0) {
  unit = 2 * unit / ((2 + thirds) << halvings);
  const double smoothing = options.smoothing * (paper ? kSketchSmoothing : 1);
  const double detail = options.detail + (paper ? kSketchDetail : 0);
  filter.sigma_spatial = kSigmaSpatial.at(smoothing) * unit;
  filter.sigma_range = kSigmaRange.at(smoothing);
  filter.sigma_color = kSigmaColour.at(smoothing);
  filter.sigma_temporal = options.sigma_temporal;
  denoiser.sigma_spatial = kDenoiserSigma;
  denoiser.denoise = kDenoiserStrength;
  most_denoising = static_cast<float>(std::min(smoothing / kSmoothingForDenoising, 1.0));
  detail_threshold =
      static_cast<float>(std::max(kDetailThreshold.at(smoothing),
                                  kDetailThresholdInTime * std::min(options.sigma_temporal, 1.0)));

  const double line_unit = std::max(unit, kLeastLineUnit);
  luma_blur_sigma =
      static_cast<float>(std::max(kLineSigma * options.line_width * line_unit, kLeastLineSigma));
  chroma_blur_sigma = static_cast<float>(std::min(unit, 1.0));
  threshold = static_cast<float>(std::exp2(kThresholdLog2.at(detail)));
  texture_masking = static_cast<float>(std::exp2(kMaskingLog2.at(detail)));
  line_steps = static_cast<int>(std::lround(kLineFlowRadius * line_unit));
  shading_steps = static_cast<int>(std::lround(kShadingFlowRadius * unit));
  step_steepness =
      static_cast<float>(kHardestSteps * options.band_sharpness * options.band_sharpness);
}

}  // namespace fbl
