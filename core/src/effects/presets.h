// The built-in presets, which the elements, the C API and the programs all share.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <string_view>
#include <variant>

#include "stages/cartoon/plan.h"

namespace fbl {

// The options that a smoothing preset sets. It leaves the others as they are.
struct SmoothingValues {
  double sigma_spatial;
  double sigma_range;
  double sigma_color;
  std::optional<double> sigma_temporal{};
  double amount = 1;
  int iterations = 1;
  double denoise = 0;
  double keep_texture = 0;

  // `options` is an Options or an fbl_options.
  void copy_to(auto& options) const {
    options.sigma_spatial = sigma_spatial;
    options.sigma_range = sigma_range;
    options.sigma_color = sigma_color;
    options.sigma_temporal = sigma_temporal.value_or(options.sigma_temporal);
    options.amount = amount;
    options.iterations = iterations;
    options.denoise = denoise;
    options.keep_texture = keep_texture;
  }
};

// The options that a cartoon preset sets. Exposure and time are left to the user.
struct CartoonValues {
  CartoonStyle style;
  double smoothing;
  int bands = 8;
  double band_sharpness = 0.5;
  double detail;
  double line_width;
  double line_strength;
  double saturation = 1.2;
  double shading = 0;

  // `options` is a CartoonOptions or an fbl_cartoon_options.
  void copy_to(auto& options) const {
    options.style = static_cast<decltype(options.style)>(style);
    options.smoothing = smoothing;
    options.bands = bands;
    options.band_sharpness = band_sharpness;
    options.detail = detail;
    options.line_width = line_width;
    options.line_strength = line_strength;
    options.saturation = saturation;
    options.shading = shading;
  }
};

struct Preset {
  const char* name;
  const char* description;
  std::variant<SmoothingValues, CartoonValues> values;
};

inline constexpr std::array kSmoothingPresets{
    Preset{"skin", "Evens out skin, and leaves hair, brows and eyes as they are",
           SmoothingValues{.sigma_spatial = 6,
                           .sigma_range = 14,
                           .sigma_color = 6,
                           .amount = 0.85,
                           .keep_texture = 1}},
    Preset{"denoise", "Measures camera noise, and removes it in space and in time",
           SmoothingValues{.sigma_spatial = 2.2,
                           .sigma_range = 60,
                           .sigma_color = 60,
                           .sigma_temporal = 8,
                           .denoise = 1}}};

inline constexpr std::array kCartoonPresets{
    Preset{"comic", "Bold lines on a few strong colours",
           CartoonValues{.style = CartoonStyle::kCartoon,
                         .smoothing = 0.55,
                         .bands = 6,
                         .band_sharpness = 0.9,
                         .detail = 0.6,
                         .line_width = 1.2,
                         .line_strength = 1,
                         .saturation = 1.35}},
    Preset{"watercolour", "Washes of pigment on paper, with a faint outline",
           CartoonValues{.style = CartoonStyle::kWatercolour,
                         .smoothing = 0.62,
                         .bands = 9,
                         .band_sharpness = 0.3,
                         .detail = 0.6,
                         .line_width = 0.8,
                         .line_strength = 0.35}},
    Preset{"pencil", "Fine lines over graphite shading",
           CartoonValues{.style = CartoonStyle::kSketch,
                         .smoothing = 0.3,
                         .detail = 0.6,
                         .line_width = 0.7,
                         .line_strength = 0.8,
                         .shading = 1}},
    Preset{"ink", "A brush's strokes, with hatching and solid blacks",
           CartoonValues{.style = CartoonStyle::kInk,
                         .smoothing = 0.5,
                         .detail = 0.42,
                         .line_width = 1.05,
                         .line_strength = 1,
                         .shading = 1}}};

// Null if none has that name.
inline const Preset* find_preset(std::span<const Preset> presets, std::string_view name) {
  const auto found = std::ranges::find(presets, name, &Preset::name);
  return found == presets.end() ? nullptr : &*found;
}

}  // namespace fbl
