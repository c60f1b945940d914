#pragma once

#include <array>

#include "pass/scales.h"

namespace fbl {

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
