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

// About how many pixels those are, without listing them.
double tap_count(const PassSpec& spec, const TruncatedKernel& kernel);

}  // namespace fbl
