#include "cartoon/cartoon.h"

#include "cartoon/drawing.h"
#include "pixels/subsample.h"

namespace fbl {

void Cartoon::set_options(const CartoonOptions& options) {
  validate(options);
  options_ = options;
}

void Cartoon::draw(const Frame& given) {
  validate(given);
  if (options_.neutral()) return;
  const Frame frame = without_idle_alpha(given, smoother_.team());
  const CartoonPlan plan(options_, frame);
  Team& team = smoother_.team();
  const Layers loaded = load_layers(frame, true, loaded_, team);

  Layers first = loaded;
  Layers second = loaded;
  if (!plan.filter.neutral()) {
    LayerPlans plans{.guide = &smoother_.plan_guide(plan.filter, loaded)};
    first = smoother_.smooth(plan.filter, plans, loaded, {.guide = outlines_.like(loaded.guide)});
    if (!plan.paper) {
      if (loaded.target_count > 0)
        plans.targets = &smoother_.plan_targets(plan.filter, first, TargetKind::kChroma);
      second = smoother_.smooth(plan.filter, plans, first);
    }
  }

  const Layers in_place = writable_layers(frame);
  Layers result = loaded;
  result.guide = output_for(loaded.guide, in_place.guide, drawn_.guide);
  const Image ink = ink_.like(loaded.guide);
  draw_luma(plan, first.guide, second.guide, result.guide, ink, team);
  const Image small_ink = subsample(ink, loaded.subsampling, small_ink_, team);
  for (int i = 0; i < loaded.target_count; ++i) {
    result.targets[i] = output_for(loaded.targets[i], in_place.targets[i], drawn_.targets[i]);
    draw_chroma(plan, second.targets[i], small_ink, result.targets[i], team);
  }
  store_layers({}, result, frame, team);
}

}  // namespace fbl
