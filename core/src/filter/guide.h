#pragma once

#include <array>
#include <optional>

#include "image/channels.h"
#include "image/plane.h"

namespace fbl {

// The channels whose joint distance gives the range weights, and each pixel's own weight.
struct Guide {
  std::array<Plane, kMaxGuides> channels{};
  std::array<double, kMaxGuides> sigmas{};  // 0 stands for the options' sigma_range.
  int count = 1;
  std::optional<Plane> weights{};
};

}  // namespace fbl
