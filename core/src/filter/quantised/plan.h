#pragma once

#include <memory>
#include <string>

#include "engines/request.h"
#include "pass/plan.h"

namespace fbl {

// Floats by the engines for integers: a 16-bit copy gives the changes, which the floats then get.
//
// It serves finite floats without a guide, while sigma_range is from a fiftieth of their span to
// all of it. It is chosen wherever those engines have narrow lanes.
struct QuantisedPlan final : Plan {
  static std::unique_ptr<Plan> bid(Request& request);

  static constexpr int kWhite = 65535;
  std::unique_ptr<Plan> integers;
  double unit = 0;  // One step of the copy.

  [[nodiscard]] double cost() const override { return integers->cost() + kCopyCost; }
  [[nodiscard]] Footprint footprint() const override { return integers->footprint(); }
  [[nodiscard]] std::string description() const override {
    return "quantised, " + integers->description();
  }
  void run(const Pass& pass, Team& team, Buffer& shared) const override;

 private:
  static constexpr double kCopyCost = 1.5;
};

}  // namespace fbl
