#pragma once

#include <algorithm>
#include <cassert>

namespace fbl {

constexpr int divide_up(int value, int divisor) {
  assert(value >= 0 && divisor > 0);
  return (value + divisor - 1) / divisor;
}
constexpr int round_up(int value, int multiple) { return divide_up(value, multiple) * multiple; }

// The half-open area [left, right) x [top, bottom).
struct Rect {
  int left = 0;
  int top = 0;
  int right = 0;
  int bottom = 0;

  [[nodiscard]] int width() const { return right - left; }
  [[nodiscard]] int height() const { return bottom - top; }
  [[nodiscard]] bool empty() const { return right <= left || bottom <= top; }

  [[nodiscard]] bool contains(const Rect& other) const { return other.clipped_to(*this) == other; }

  [[nodiscard]] Rect grown(int margin) const {
    return {left - margin, top - margin, right + margin, bottom + margin};
  }
  [[nodiscard]] Rect clipped_to(const Rect& other) const {
    return {std::max(left, other.left), std::max(top, other.top), std::min(right, other.right),
            std::min(bottom, other.bottom)};
  }
  [[nodiscard]] Rect joined_with(const Rect& other) const {
    return {std::min(left, other.left), std::min(top, other.top), std::max(right, other.right),
            std::max(bottom, other.bottom)};
  }

  bool operator==(const Rect&) const = default;
};

}  // namespace fbl
