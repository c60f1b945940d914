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
  bool targets_are_colours = false;
};

// What the targets are to the guide.
enum class TargetKind {
  kChroma,   // They follow its edges.
  kColours,  // Their own differences count too, by sigma_color.
  kAny,      // They follow its edges, and may have steps where it has none.
};

// Runs the passes of the filter over layers, and keeps the threads, plans and memory for that.
class Smoother {
 public:
  Team& team() { return team_; }

  // Only the layers' shapes and bounds are used. The plans last until the next call that needs
  // them.
  const Plan& plan_guide(const Options& options, const Layers& layers);
  const Plan& plan_targets(const Options& options, const Layers& layers, TargetKind kind);

  // For a frame's luma, and the chroma that the layers have.
  LayerPlans plan_frame(const Options& options, const Layers& layers);

  // Applies the options' iterations and amount. The result goes to the images of `destination`
  // that have data, and otherwise to memory that lasts until the next call.
  Layers smooth(const Options& options, const LayerPlans& plans, const Layers& original,
                const Layers& destination = {});

  // The current plans, instruction set and thread count, for logs.
  [[nodiscard]] std::string description() const;

 private:
  // What one iteration reads and writes.
  struct Step {
    const Layers& original;
    const Layers& wanted;
    LayerBuffers& spare;
    float amount;
  };
  void smooth_guide(const Plan& plan, const Step& step, Layers& current);
  void smooth_targets(const LayerPlans& plans, const Step& step, const Image& weights,
                      Layers& current);

  Team team_;
  Planner guide_planner_;
  Planner target_planner_;
  Buffer cells_;
  ImageBuffer small_guide_;
  ImageBuffer small_weights_;
  std::array<LayerBuffers, 2> results_;
};

// The image that a pass over `source` should write: `wanted`, or memory from `spare` if it has
// none.
Image output_for(const Image& source, const Image& wanted, ImageBuffer& spare);

}  // namespace fbl
