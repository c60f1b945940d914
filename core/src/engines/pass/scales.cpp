#include "engines/pass/scales.h"

#include <algorithm>

namespace fbl {

Scales scales_by_sigma(const PassSpec& spec, const Pass& pass, double units_per_sigma) {
  // Between these, a size and its reciprocal are both normal floats.
  constexpr float kLeastSize = 1e-30F;
  constexpr float kMostSize = 1e37F;
  Scales scales;
  for (int c = 0; c < pass.channels.size(); ++c) {
    const BoundedImage& image = pass.channels[c].image;
    scales[c].factor =
        is_guide(pass.channels[c].role)
            ? static_cast<float>(units_per_sigma / spec.channels[c].sigma)
            : 1 / std::clamp(std::max(-image.low, image.high), kLeastSize, kMostSize);
  }
  return scales;
}

}  // namespace fbl
