#pragma once

#include <algorithm>
#include <span>

namespace fbl {

// The upper median. There must be a value, and they are reordered.
inline float median(std::span<float> values) {
  std::ranges::nth_element(values, values.begin() + std::ssize(values) / 2);
  return values[values.size() / 2];
}

}  // namespace fbl
