#pragma once

#include <array>

#include "engines/pass/pass.h"
#include "engines/pass/pass_spec.h"

namespace fbl {

// An engine works on (sample - offset) * factor.
struct Scale {
  float factor = 1;
  float offset = 0;
};
using Scales = std::array<Scale, kMaxChannels>;

// Gaussian weights are worked out as exponents, in units of a float's last bit. Such an exponent,
// read as a float, is its own power of two to within 3%, which averages out.
inline constexpr float kOctave = 1 << 23;

// A difference of one sigma, in units whose square is taken from an exponent.
inline constexpr float kUnitsPerSigma = 2459.9F;  // sqrt(kOctave * log2(e) / 2)

// A weight of 1, which is large so that far smaller ones still count. Its exponent is less by what
// the rough power is too high on average.
inline constexpr float kUnitWeight = 0x1p60F;
inline constexpr float kUnitExponent = (127 + 60 - 0.056F) * kOctave;

// Takes each guide's sigma to so many units, and each target to at most 1.
Scales scales_by_sigma(const PassSpec& spec, const Pass& pass, double units_per_sigma);

// Kernels are compiled for one guide and for kMaxGuides, of which the last may be empty.
constexpr int guide_planes(int guides) { return guides > 1 ? kMaxGuides : 1; }
constexpr int offset_planes(int guides, int targets) { return targets > 0 ? targets : guides; }
constexpr int plane_of(int channel, int guides) {
  return channel < guides ? channel : channel - guides + guide_planes(guides);
}

}  // namespace fbl
