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

// A Gaussian's window, cut short, with the variance of what was dropped given to its outer ring.
// A tight one has a fifth fewer pixels, and suits narrow range kernels.
std::vector<TapPair> gaussian_pairs(const PassSpec& spec, bool tight);

// About how many pixels tap_pairs would cover, without listing them.
double tap_count(const PassSpec& spec, const TruncatedKernel& kernel);

}  // namespace fbl
