#pragma once

#include <vector>

#include "pass/pass_spec.h"

namespace fbl {

// A pixel of the window, which stands for its mirror image through the centre as well.
struct TapPair {
  int dx;
  int dy;
  float weight;
};

// The pairs within the truncated kernel that can both lie in the frame.
std::vector<TapPair> tap_pairs(const PassSpec& spec, const TruncatedKernel& kernel);

// A Gaussian's window, cut where it falls under `kept` of its nearest pixel's weight, with the
// variance of what was dropped given to its outer ring. Narrow range kernels bear a tighter cut.
std::vector<TapPair> gaussian_pairs(const PassSpec& spec, double kept);

// About how many pixels tap_pairs would cover, without listing them.
double tap_count(const PassSpec& spec, const TruncatedKernel& kernel);

}  // namespace fbl
