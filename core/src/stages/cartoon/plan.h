#pragma once

#include "engines/pass/options.h"
#include "image/levels.h"
#include "image/scaling.h"
#include "pipeline/image_ref.h"

namespace fbl {

enum class CartoonStyle { kCartoon, kPainting, kSketch, kInk, kWatercolour };

// fastbilateral.h says what each option does to the picture.
struct CartoonOptions {
  CartoonStyle style = CartoonStyle::kCartoon;
  double smoothing = 0.5;
  int bands = 8;
  double band_sharpness = 0.5;
  double line_width = 1;
  double line_strength = 1;
  double saturation = 1.2;
  Transfer transfer = Transfer::kSdr;
  double detail = 0.5;
  double sigma_temporal = 0;
  double brighten = 1;
  double shading = 0;

  static constexpr int kMaxBands = 64;
  static constexpr double kMinLineWidth = 0.25;
  static constexpr double kMaxLineWidth = 4;
  static constexpr double kMaxSaturation = 4;

  [[nodiscard]] bool is_sketch() const {
    return style == CartoonStyle::kSketch || style == CartoonStyle::kInk;
  }

  // True if the output is the input.
  [[nodiscard]] bool neutral() const {
    return !is_sketch() && style != CartoonStyle::kWatercolour && smoothing == 0 && bands == 0 &&
           saturation == 1 && sigma_temporal == 0 &&
           (style == CartoonStyle::kPainting || line_strength == 0);
  }

  bool operator==(const CartoonOptions&) const = default;
};

void validate(const CartoonOptions& options);

// The options for one size and format of frame. The drawing is worked out on a canvas of about
// 960x540 or less, and only painted at the frame's size. Lengths are in the canvas's pixels.
struct CartoonPlan : VideoLevels {
  CartoonPlan(const CartoonOptions& options, const Frame& frame);

  // From a plane of the frame to the canvas: 0 for luma, 1 or 2 for chroma.
  [[nodiscard]] Scaling to_canvas(int plane) const {
    return plane == 0 ? Scaling{.x = -halvings, .y = -halvings, .tent = true, .thirds = -thirds}
                      : Scaling{.x = chroma.x.shift - halvings,
                                .y = chroma.y.shift - halvings,
                                .thirds = -thirds};
  }
  [[nodiscard]] Scaling from_canvas(int plane) const {
    return {.x = -to_canvas(plane).x, .y = -to_canvas(plane).y, .thirds = thirds};
  }
  // From Layers::shading to the frame's luma.
  [[nodiscard]] Scaling from_shading() const { return from_canvas(0).doubled(paper ? 0 : 2); }
  [[nodiscard]] bool shrinks() const { return halvings + thirds > 0; }

  // An image of the canvas's size.
  [[nodiscard]] ImageSpec canvas(SampleType type = SampleType::kF32) const {
    const double scale = 2.0 / ((2 + thirds) << halvings);
    return {width, height, type, scale, scale};
  }

  CartoonStyle style;
  double frame_unit;  // A pixel of a 960x540 frame, in the frame's pixels,
  double unit;        // and in the canvas's.
  int halvings;
  int thirds;  // 1 if the canvas is two thirds of what those leave.
  int width;
  int height;
  Subsampling chroma;

  Options filter;
  Options denoiser;
  float most_denoising;  // From 0 to 1. A user who asks for no smoothing gets none of this either.
  float detail_threshold;  // Detail that flattening removed is restored if it is well above this.

  float luma_blur_sigma;
  float chroma_blur_sigma;  // Narrow, whatever the lines, since this blur is painted too.
  float threshold;          // For the curvature across a line, in the canvas's levels.
  float texture_masking;    // How much nearby texture raises that threshold.
  float line_strength;
  int line_steps;  // See smooth_along.
  int shading_steps;

  bool paper;  // Draw on white instead of on the picture.
  float shading;
  int quantisation_levels;
  float step_steepness;
  float saturation;
  float brighten;
};

}  // namespace fbl
