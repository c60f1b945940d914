#pragma once

#include <array>

#include "image/noise/noise.h"
#include "pass/pass.h"

namespace fbl {

// Weakens the spatial filter on detail that time has averaged clean.
class Weakener {
 public:
  // How many pixels away a sample can still change the result.
  static constexpr int kReach = 4 * kNoiseBlock;

  // Writes the output, whose source is a mean in time, with as much of the change to the smoothed
  // image as is still needed. The output's image may be that one. `variance` is RunningMean's, and
  // `weakening` is from 0 to 1.
  void write(const NoisyImage& smoothed, const Image& variance, float weakening,
             const Output& output, Team& team);

 private:
  std::array<SheetBuffer, 2> sheets_;
};

}  // namespace fbl
