#pragma once

#include <algorithm>
#include <array>

#include "image/channels.h"
#include "image/plane.h"

namespace fbl {

// The channels whose joint distance gives the range weights, and each pixel's own weight.
struct Guide {
  std::array<Plane, kMaxGuides> channels{};
  std::array<double, kMaxGuides> sigmas{};  // 0 stands for the options' sigma_range.
  int count = 1;
  Plane weights{};           // They may have no data.
  Subsampling chroma{};      // Of the channels after the first, as in a video frame.
  bool has_missing = false;  // Some weight is 0. Filter finds that out.

  [[nodiscard]] Rect bounds() const { return {0, 0, channels[0].width, channels[0].height}; }

  [[nodiscard]] bool has_same_format_as(const Guide& other) const {
    return count == other.count && sigmas == other.sigmas && has_missing == other.has_missing &&
           chroma == other.chroma &&
           std::ranges::equal(channels, other.channels, &Plane::has_same_format_as) &&
           weights.has_same_format_as(other.weights);
  }
};

}  // namespace fbl
