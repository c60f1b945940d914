#include "effects/smoother.h"

#include "base/error.h"
#include "base/simd_target.h"
#include "pixels/subsample.h"

namespace fbl {
namespace {

PassSpec spec_for(const Options& options, const Image& guide, const Layers& layers, int targets) {
  PassSpec spec = PassSpec::make(options, guide, targets);
  spec.weighted = layers.weighted;
  spec.faint_weights = layers.faint_weights;
  for (int i = 0; i < layers.colours.count; ++i)
    spec.add_colour(layers.colours.images[i], layers.colours.sigmas[i]);
  return spec;
}

}  // namespace

Image output_for(const Image& source, const Image& wanted, ImageBuffer& spare) {
  if (wanted.data == nullptr) return spare.like(source);
  Image output = source;
  output.data = wanted.data;
  output.stride = wanted.stride;
  return output;
}

const Plan& Smoother::plan_guide(const Options& options, const Layers& layers) {
  return guide_planner_.plan(spec_for(options, layers.guide, layers, 0));
}

const Plan& Smoother::plan_targets(const Options& options, const Layers& layers, TargetKind kind) {
  const Image guide = subsampled_shape(layers.guide, layers.subsampling);
  const bool colours = kind == TargetKind::kColours;
  PassSpec spec = colours ? spec_for(options.for_colour(), guide, layers, 0)
                          : spec_for(options, guide, layers, layers.target_count);
  for (int i = 0; colours && i < layers.target_count; ++i)
    spec.add_colour(layers.targets[i], options.sigma_color);
  spec.chroma_only = colours;
  spec.sharp_targets = kind == TargetKind::kAny;
  spec.sigma_x /= 1 << layers.subsampling.x.shift;
  spec.sigma_y /= 1 << layers.subsampling.y.shift;
  return target_planner_.plan(spec);
}

LayerPlans Smoother::plan_frame(const Options& options, const Layers& layers) {
  LayerPlans plans{.guide = &plan_guide(options, layers),
                   .targets_are_colours = options.sigma_color > 0};
  if (layers.target_count > 0) {
    plans.targets = &plan_targets(
        options, layers, plans.targets_are_colours ? TargetKind::kColours : TargetKind::kChroma);
  }
  return plans;
}

void Smoother::smooth_guide(const Plan& plan, const Step& step, Layers& current) {
  const Layers before = current;
  const int colours = current.colours.count;
  current.guide = output_for(before.guide, step.wanted.guide, step.spare.guide);
  std::array<Channel, kMaxGuides> channels{
      {{before.guide, current.guide, step.original.guide, step.amount}}};
  for (int i = 0; i < colours; ++i) {
    Image& image = current.colours.images[i];
    image = output_for(image, step.wanted.colours.images[i], step.spare.colours[i]);
    channels[1 + i] = {before.colours.images[i], image, step.original.colours.images[i],
                       step.amount};
  }
  plan.run({.guide = before.guide,
            .channels = std::span(channels).first(1 + colours),
            .colours = std::span(before.colours.images).first(colours),
            .weights = before.weights},
           team_, cells_);
}

void Smoother::smooth_targets(const LayerPlans& plans, const Step& step, const Image& weights,
                              Layers& current) {
  const Layers before = current;
  const int count = current.target_count;
  std::array<Channel, kMaxTargets> channels;
  for (int i = 0; i < count; ++i) {
    current.targets[i] =
        output_for(before.targets[i], step.wanted.targets[i], step.spare.targets[i]);
    channels[i] = {before.targets[i], current.targets[i], step.original.targets[i], step.amount};
  }
  Pass pass{
      .guide = subsample(before.guide, before.subsampling, small_guide_, team_, before.weights),
      .channels = std::span(channels).first(count),
      .guided = !plans.targets_are_colours,
      .colours = plans.targets_are_colours
                     ? std::span(before.targets.data(), count)
                     : std::span(before.colours.images.data(), before.colours.count),
      .weights = weights};
  pass.guide.height = before.targets[0].height;  // See Frame::field.
  plans.targets->run(pass, team_, cells_);
}

Layers Smoother::smooth(const Options& options, const LayerPlans& plans, const Layers& original,
                        const Layers& destination) {
  const bool with_targets = plans.targets != nullptr && original.target_count > 0;
  const Image target_weights =
      with_targets ? subsample(original.weights, original.subsampling, small_weights_, team_)
                   : Image{};
  const Layers anywhere{};
  Layers current = original;
  for (int iteration = 0; iteration < options.iterations; ++iteration) {
    const bool last = iteration + 1 == options.iterations;
    const Step step{original, last ? destination : anywhere, results_[iteration % 2],
                    last ? static_cast<float>(options.amount) : 1};
    if (with_targets) smooth_targets(plans, step, target_weights, current);
    if (plans.guide != nullptr) smooth_guide(*plans.guide, step, current);
  }
  return current;
}

std::string Smoother::description() const {
  std::string text = guide_planner_.description();
  if (!target_planner_.description().empty()) text += "; guided: " + target_planner_.description();
  return join(text, "; SIMD target ", simd_target(), ", threads ", team_.size());
}

}  // namespace fbl
