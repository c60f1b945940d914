#include "effects/smoother.h"

#include "base/error.h"
#include "base/simd_target.h"
#include "pixels/subsample.h"

namespace fbl {

Image output_for(const Image& source, const Image& wanted, ImageBuffer& spare) {
  if (wanted.data == nullptr) return spare.like(source);
  Image output = source;
  output.data = wanted.data;
  output.stride = wanted.stride;
  return output;
}

const Plan& Smoother::plan_guide(const Options& options, const Image& guide) {
  return guide_planner_.plan(PassSpec::make(options, guide));
}

const Plan& Smoother::plan_targets(const Options& options, const Layers& layers, bool sharp) {
  PassSpec spec = PassSpec::make(options, subsampled_shape(layers.guide, layers.subsampling),
                                 layers.target_count);
  spec.sharp_targets = sharp;
  spec.sigma_x /= 1 << layers.subsampling.x.shift;
  spec.sigma_y /= 1 << layers.subsampling.y.shift;
  return target_planner_.plan(spec);
}

Layers Smoother::smooth(const Options& options, const LayerPlans& plans, const Layers& original,
                        const Layers& destination) {
  Layers current = original;
  for (int iteration = 0; iteration < options.iterations; ++iteration) {
    const bool last = iteration + 1 == options.iterations;
    const float amount = last ? static_cast<float>(options.amount) : 1;
    const Layers wanted = last ? destination : Layers{};
    LayerBuffers& spare = results_[iteration % 2];

    if (plans.targets != nullptr && current.target_count > 0) {
      std::array<Channel, kMaxTargets> channels;
      for (int i = 0; i < current.target_count; ++i) {
        const Image output = output_for(current.targets[i], wanted.targets[i], spare.targets[i]);
        channels[i] = {current.targets[i], output, original.targets[i], amount};
        current.targets[i] = output;
      }
      Image guide = subsample(current.guide, current.subsampling, small_guide_, team_);
      guide.height = current.targets[0].height;  // See Frame::field.
      plans.targets->run({guide, std::span(channels).first(current.target_count), true}, team_,
                         cells_);
    }
    if (plans.guide != nullptr) {
      const Channel channel{current.guide, output_for(current.guide, wanted.guide, spare.guide),
                            original.guide, amount};
      plans.guide->run({current.guide, {&channel, 1}}, team_, cells_);
      current.guide = channel.output;
    }
  }
  return current;
}

std::string Smoother::description() const {
  std::string text = guide_planner_.description();
  if (!target_planner_.description().empty()) text += "; guided: " + target_planner_.description();
  return join(text, "; SIMD target ", simd_target(), ", threads ", team_.size());
}

}  // namespace fbl
