#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "pass/plan.h"
#include "pass/request.h"

namespace fbl {

// The `direct` method for Gaussians, with both kernels in one exponent.
//
// It serves every sample type, with guides of up to three channels, targets and weights. It is
// chosen up to a spatial sigma of about 2.5, where byte lanes cannot serve.
struct GaussianDirectPlan final : Plan {
  static std::unique_ptr<Plan> bid(Request& request);

  static constexpr int kTileWidth = 128;
  static constexpr int kTileHeight = 48;

  struct Pair {
    int offset;  // In floats.
    float exponent;
  };

  PassSpec spec;
  std::vector<Pair> pairs;
  int reach = 0;
  int pitch = 0;  // Between the planes of a row, which lie side by side.

  [[nodiscard]] double cost() const override;
  [[nodiscard]] Footprint footprint() const override;
  [[nodiscard]] std::string description() const override;
  void run(const Pass& pass, Team& team, Buffer& shared) const override;
};

}  // namespace fbl
