#pragma once

#include <optional>

#include "approximation/kernel.h"
#include "image/channels.h"
#include "image/levels.h"

namespace fbl {

enum class Method { kAuto, kSat, kSatFull, kDirect };

// How to filter. fastbilateral.h says what each option does to the picture.
struct Options {
  double sigma_spatial = 4;
  double sigma_range = 20;  // In 8-bit levels for integer samples; as they are for floats.
  int range_terms = 0;
  int spatial_terms = 0;
  Method method = Method::kAuto;
  Kernel spatial_kernel;
  Kernel range_kernel;
  double truncation = 0;
  int iterations = 1;
  double amount = 1;
  bool chroma = false;
  double sigma_color = 0;
  double sigma_temporal = 0;
  double denoise = 0;
  double keep_texture = 0;
  double brighten = 0;
  double sigma_depth = 0;  // In the sources' own units.
  Transfer transfer = Transfer::kSdr;

  // These are not public.
  bool guided_in_time = true;  // sigma_temporal applies to calls with a guide too.
  double sigma_aspect = 1;     // The vertical spatial sigma over sigma_spatial.

  static constexpr double kMaxSigmaSpatial = 256;
  static constexpr double kMaxSigmaTemporal = 16;
  static constexpr double kMaxDenoise = 4;
  static constexpr double kMaxTruncation = 0.5;
  static constexpr int kMaxIterations = 16;
  static constexpr double kMinAmount = -4;

  // True if the output is the input.
  [[nodiscard]] bool neutral() const {
    return sigma_spatial == 0 || sigma_range == 0 || amount == 0;
  }

  // Likewise where earlier frames count.
  [[nodiscard]] bool neutral_in_time() const {
    return sigma_temporal > 0 ? sigma_range == 0 || amount == 0 : neutral();
  }

  // Likewise for a video frame.
  [[nodiscard]] bool neutral_for_frames() const { return neutral_in_time() && brighten == 0; }

  [[nodiscard]] bool measures_noise() const {
    return sigma_temporal > 0 || denoise > 0 || keep_texture > 0;
  }

  // Of a frame's U and V, unless they stay as they are.
  [[nodiscard]] std::optional<Role> chroma_role() const {
    if (sigma_color > 0) return Role::kChroma;
    return chroma ? std::optional(Role::kChromaTarget) : std::nullopt;
  }

  [[nodiscard]] double range_sigma_of(const auto& channel) const {
    return channel.sigma.value_or(channel.role == Role::kChroma ? sigma_color : sigma_range);
  }

  bool operator==(const Options&) const = default;
};

void validate(const Options& options);

}  // namespace fbl
