#pragma once

#include <array>
#include <cstddef>

#include "image/image.h"

namespace fbl {

// A sheet is an image of floats whose rows repeat their first sample once to the left, and their
// last for kSheetPadding to the right, so that stencils need no special cases.
inline constexpr int kSheetPadding = 48;

class SheetBuffer {
 public:
  Image sheet(int width, int height) {
    constexpr int kLead = kCacheLine / sizeof(float);
    const std::ptrdiff_t stride =
        (kLead + round_up(width, kLead) + kSheetPadding) * std::ptrdiff_t{sizeof(float)};
    return {.data = buffer_.reserve(stride * height) + kCacheLine,
            .width = width,
            .height = height,
            .stride = stride,
            .type = SampleType::kF32,
            .is_sheet = true};
  }
  Image like(const Image& image) { return sheet(image.width, image.height); }

 private:
  Buffer buffer_;
};

// Y, U and V, or Y alone.
struct Planes {
  std::array<Image, 3> images{};
  int count = 0;
};

}  // namespace fbl
