#pragma once

namespace fbl {

// What a camera did between two frames.
struct GlobalMotion {
  float right = 0;  // The picture moved so many pixels.
  float down = 0;
  float gain = 1;  // Of the exposure, about `black`.
  float black = 0;

  [[nodiscard]] GlobalMotion inverse() const { return {-right, -down, 1 / gain, black}; }
  [[nodiscard]] bool is_identity() const { return right == 0 && down == 0 && gain == 1; }
};

}  // namespace fbl
