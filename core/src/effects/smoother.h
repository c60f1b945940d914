#pragma once

#include <array>
#include <string>

#include "base/team.h"
#include "engines/planner.h"
#include "pixels/layers.h"

namespace fbl {

// The plans of one iteration. A null plan leaves its layers as they are.
struct LayerPlans {
  const Plan* guide = nullptr;
  const Plan* targets = nullptr;
};

// Runs the passes of the filter over layers, and keeps the threads, plans and memory for that.
class Smoother {
 public:
  Team& team() { return team_; }

  // Only the layers' shapes and bounds are used. The plans last until the next call that needs
  // them.
  const Plan& plan_guide(const Options& options, const Image& guide);
  const Plan& plan_targets(const Options& options, const Layers& layers, bool sharp = false);

  // Applies the options' iterations and amount. The result goes to the images of `destination`
  // that have data, and otherwise to memory that lasts until the next call.
  Layers smooth(const Options& options, const LayerPlans& plans, const Layers& original,
                const Layers& destination = {});

  // The current plans, instruction set and thread count, for logs.
  [[nodiscard]] std::string description() const;

 private:
  Team team_;
  Planner guide_planner_;
  Planner target_planner_;
  Buffer cells_;
  ImageBuffer small_guide_;
  std::array<LayerBuffers, 2> results_;
};

// The image that a pass over `source` should write: `wanted`, or memory from `spare` if it has
// none.
Image output_for(const Image& source, const Image& wanted, ImageBuffer& spare);

}  // namespace fbl
