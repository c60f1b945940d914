#pragma once

#include "base/team.h"
#include "image/image.h"

namespace fbl {

// Fills two sheets with the mean of (a - b) * scale over each 4x4 block, and of its square. What
// is not finite counts as a large difference, and what has no visibility as none.
void sum_differences(const Image& a, const Image& b, const Image& visibility, float scale,
                     const Image& means, const Image& squares, Team& team);

// From those sheets, the standard deviation of the differences in the quietest blocks, and in the
// middling ones. Blocks without any, such as a letterbox's, count only if there is little else.
struct DifferenceSpreads {
  float quiet;
  float typical;
};
DifferenceSpreads measure_spreads(const Image& means, const Image& squares);

// The noise that a picture seems to have by itself, times `scale`. Texture adds to it.
float measure_grain(const Image& image, const Image& visibility, float scale);

}  // namespace fbl
