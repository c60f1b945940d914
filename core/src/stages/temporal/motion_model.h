#pragma once

namespace fbl {

// The translation and the change of exposure between two frames.
struct GlobalMotion {
  float right = 0;  // In pixels.
  float down = 0;
  float gain = 1;  // Scales levels relative to `black`.
  float black = 0;

  [[nodiscard]] GlobalMotion inverse() const { return {-right, -down, 1 / gain, black}; }
  [[nodiscard]] bool is_identity() const { return right == 0 && down == 0 && gain == 1; }
};

}  // namespace fbl
