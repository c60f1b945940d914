#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engines/pass/pass_spec.h"
#include "engines/pass/plan.h"

namespace fbl {

// The `direct` engine in floats. It serves every pass.
struct FloatDirectPlan final : Plan {
  // Null if it would cost far more than `budget`: the window may be too large to list.
  static std::unique_ptr<Plan> make(const PassSpec& spec, double budget);

  static constexpr int kTileWidth = 256;
  static constexpr int kTileHeight = 32;
  static constexpr int kTableEntries = 4096;

  // How the range weight is found.
  enum class Range {
    kRough,     // Both Gaussians in one exponent, to within 3%.
    kGaussian,  // To four digits, for one guide.
    kTable,     // Any kernel, for one guide.
  };

  struct Pair {
    int offset;    // In floats.
    float weight;  // For kRough, its exponent.
  };

  PassSpec spec;
  Range range = Range::kRough;
  double units_per_sigma = 0;
  std::vector<float> table;  // The range kernel at each unit, and then a zero.
  std::vector<Pair> pairs;
  float centre_weight = 0;
  int radius_x = 0;
  int radius_y = 0;
  int pitch = 0;  // Between the planes of a row, which lie side by side.

  [[nodiscard]] double estimated_cost() const override;
  [[nodiscard]] Footprint footprint() const override;
  [[nodiscard]] std::string description() const override;
  void execute(const Pass& pass, ThreadPool& thread_pool, FrameMemory& memory) const override;
};

}  // namespace fbl
