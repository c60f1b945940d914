#pragma once

#include <string>
#include <vector>

#include "pass/pass_spec.h"
#include "pass/plan.h"

namespace fbl {

// A pixel of the window, which stands for its mirror image through the centre as well.
struct TapPair {
  int dx;
  int dy;
  float weight;
};

// The pairs within the truncated kernel that can both lie in the frame.
std::vector<TapPair> tap_pairs(const PassSpec& spec, const TruncatedKernel& kernel);

// The plan of the `direct` engine in floats, which serves every sample type and kernel.
struct DirectPlan {
  explicit DirectPlan(const PassSpec& spec);

  // As for SatPlan::cost, but known without listing a window that may be huge.
  static double cost(const PassSpec& spec);

  std::vector<TapPair> pairs;
  float centre_weight;
  int reach_x = 0;  // The largest |dx| and |dy|.
  int reach_y = 0;

  // The range kernel at |difference| * scale, rounded down; it ends with a zero. If it is empty,
  // the kernel is the Gaussian 2^-(difference * scale)^2.
  std::vector<float> table;
  float scale = 0;

  [[nodiscard]] Footprint footprint() const;
  [[nodiscard]] std::string description() const;
};

}  // namespace fbl
