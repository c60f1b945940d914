#pragma once

#include <vector>

#include "engines/pass/pass_spec.h"

namespace fbl {

// Where the window ends, as a share of the spatial kernel's peak.
struct WindowCut {
  // For kernels with longer tails than a Gaussian's, for missing pixels, which are filled from far
  // out in the tail, and for who asks for accuracy.
  static constexpr double kWhole = kLongTailEpsilon;
  // A mask's steps show where a Gaussian ends, until it is this low.
  static constexpr double kUnseenInMasks = 0.008;

  // The rest are for gaussian_pairs, and are the tightest that keep photographs at about 55 dB.
  static constexpr double kWideRange = 0.04;  // In bytes, whose weights are coarse already.
  static constexpr double kFloats = 0.06;
  static constexpr double kNarrowRange = 0.16;  // Neighbours that count differ little.
  static constexpr double kChroma = 0.13;       // U and V vary less than luma.

  // From kWideRange to kNarrowRange, by the range sigma in 8-bit levels.
  static double for_range(double sigma);

  // Moves a cut inwards for few range terms, and outwards for many.
  static double for_terms(double cut, const PassSpec& spec);
};

// A pixel of the window, which stands for its mirror image through the centre as well.
struct TapPair {
  int dx;
  int dy;
  float weight;
};

// The pairs within the truncated kernel that can both lie in the frame.
std::vector<TapPair> tap_pairs(const PassSpec& spec, const TruncatedKernel& kernel);

// A Gaussian's window, cut where it falls under `cut` of its nearest pixel's weight, with the
// variance of what was dropped given to its outer ring.
std::vector<TapPair> gaussian_pairs(const PassSpec& spec, double cut);

// About how many pixels tap_pairs would cover, without listing them.
double tap_count(const PassSpec& spec, const TruncatedKernel& kernel);

}  // namespace fbl
