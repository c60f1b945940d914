#pragma once

#include <array>

#include "pass/pass.h"
#include "pass/pass_spec.h"

namespace fbl {

// The engines for Gaussians work on exponents that are in units of a float's last bit. Such an
// exponent, read as a float, is its own power of two to within 3%, which averages out.
inline constexpr float kOctave = 1 << 23;

// A difference of one sigma, in units whose square is taken from an exponent.
inline constexpr float kSigma = 2459.9F;  // sqrt(kOctave * log2(e) / 2)

// A weight of 1, which is large so that far smaller ones still count.
inline constexpr float kUnitWeight = 0x1p60F;
inline constexpr float kUnitExponent = (127 + 60 - 0.056F) * kOctave;

// Maps the channels of a pass to those units, and its changes back.
struct GuideScale {
  using Matrix = std::array<std::array<float, kMaxGuides>, kMaxGuides>;

  GuideScale(const PassSpec& spec, const Pass& pass);

  // Turns the scaled channels to the axes along which the picture varies, which keeps distances.
  void align_with(const Pass& pass);

  std::array<Image, kMaxGuides> guides{};
  int count;
  std::array<float, kMaxGuides> scales{};
  bool turned = false;
  Matrix axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};  // By row.
  std::array<float, kMaxTargets> target_scales{};  // To at most 1.
  bool finite = true;
};

}  // namespace fbl
