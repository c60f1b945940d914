#pragma once

#include <array>

#include "base/frame.h"
#include "pass/options.h"

namespace fbl {

enum class CartoonStyle { kCartoon, kPainting, kSketch };

enum class Transfer { kSdr, kPq, kHlg };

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

  static constexpr int kMaxBands = 64;
  static constexpr double kMinLineWidth = 0.25;
  static constexpr double kMaxLineWidth = 4;
  static constexpr double kMaxSaturation = 4;

  // True if the output is the input.
  [[nodiscard]] bool neutral() const {
    return style != CartoonStyle::kSketch && smoothing == 0 && bands == 0 && saturation == 1 &&
           (style == CartoonStyle::kPainting || line_strength == 0);
  }
};

void validate(const CartoonOptions& options);

// The options in the terms of Winnemoeller, Olsen and Gooch, "Real-Time Video Abstraction" (2006),
// for one frame size. Lightness L runs from 0 at black to 100 at white.
struct CartoonPlan {
  CartoonPlan(const CartoonOptions& options, const Frame& frame);

  static constexpr int kMaxRadius = 48;
  static constexpr float kEdgeSharpness = 0.75F;  // phi_e
  static constexpr float kMaxGradient = 2;

  // One side of a normalised Gaussian.
  struct Blur {
    int radius = 0;
    std::array<float, kMaxRadius + 1> weights{};
  };

  Options filter;
  bool paper;  // Draw on white instead of on the picture.

  // ink = 1 + line_strength * tanh(phi_e * min(D, 0)), where
  // D = centre * L - tau * surround * L + kLeastContrast. The last keeps lines out of the shadows.
  static constexpr float kLeastContrast = 0.12F;
  float tau;
  float line_strength;
  Blur centre;
  Blur surround;

  // phi_q runs from soft to sharp as the gradient, taken over this distance, rises to its maximum.
  float band_step;  // 0 for no bands.
  float soft_bands;
  float sharp_bands;
  int gradient_distance;
  float gradient_scale;

  float saturation;
  float black;          // In sample units.
  float white;          // Reference white, which HDR highlights exceed,
  float peak;           // up to this.
  float chroma_margin;  // Chroma stays within this fraction of the way from grey to the ends.
};

}  // namespace fbl
