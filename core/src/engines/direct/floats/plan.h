#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engines/direct/window.h"
#include "pass/pass_spec.h"
#include "pass/plan.h"
#include "pass/request.h"

namespace fbl {

// The `direct` method in floats: the paper's equation 1, summed over the window.
//
// It serves every sample type and kernel, guided or not. Its cost grows with the window's area, so
// it is chosen for small windows that byte lanes cannot serve.
struct DirectPlan final : Plan {
  static std::unique_ptr<Plan> bid(Request& request);

  explicit DirectPlan(const PassSpec& spec);

  double cycles;
  std::vector<TapPair> pairs;
  float centre_weight;
  int reach_x = 0;  // The largest |dx| and |dy|.
  int reach_y = 0;

  // The range kernel at |difference| * scale, rounded down; it ends with a zero. If it is empty,
  // the kernel is the Gaussian 2^-(difference * scale)^2.
  std::vector<float> table;
  float scale = 0;

  [[nodiscard]] double cost() const override { return cycles; }
  [[nodiscard]] Footprint footprint() const override;
  [[nodiscard]] std::string description() const override;
  void run(const Pass& pass, Team& team, Buffer& shared) const override;
};

}  // namespace fbl
