#include "cartoon/cartoon.h"

#include "cartoon/lines.h"
#include "cartoon/paint.h"

namespace fbl {

void Cartoon::set_options(const CartoonOptions& options) {
  validate(options);
  options_ = options;
}

// Luma goes first by itself, which is cheap, and leaves the colour filter less to tell apart.
Layers Cartoon::flatten(const CartoonPlan& plan, const Layers& canvas) {
  if (plan.filter.neutral()) return canvas;
  const LayerPlans plans = smoother_.plan_frame(plan.filter, canvas);
  const Layers first = smoother_.smooth(plan.filter, {.guide = plans.guide}, canvas,
                                        {.guide = first_pass_.like(canvas.guide)});
  return smoother_.smooth(plan.filter, plans, first);
}

void Cartoon::draw(const Frame& given) {
  validate(given);
  if (options_.neutral()) return;
  Team& team = smoother_.team();
  const Frame frame = without_idle_alpha(given, team);
  const CartoonPlan plan(options_, frame);
  const Layers loaded = load_layers(frame, true, loaded_, team);

  const Tone tone = canvas_.shrink(plan, loaded, frame.parity, team);
  const Layers canvas = canvas_.expose(plan, loaded, tone, team);
  const Layers flat = flatten(plan, canvas);

  Planes outlines{.count = 1 + flat.target_count};
  for (int i = 0; i < outlines.count; ++i) {
    outlines.images[i] = blur(i == 0 ? flat.guide : flat.targets[i - 1],
                              Blur(i == 0 ? plan.line_sigma : plan.colour_sigma),
                              blurred_[i].like(flat.guide), team);
  }
  const Flow flow = flow_.find(plan, canvas.guide, outlines, team);
  Image ink;
  if (plan.line_strength > 0) {
    const Image evidence = evidence_[0].like(flat.guide);
    find_lines(plan, tone, outlines, flow, evidence, team);
    ink = sieve_.sift(
        smooth_along(flow, plan.line_steps, evidence, evidence_[1].like(evidence), team), team);
  }
  Image shading = flat.guide;
  if (plan.bands > 0 && !plan.paper) {
    shading =
        smooth_along(flow, plan.band_steps, resample(flat.guide, {}, outlines.images[0], team),
                     evidence_[0].like(shading), team);
  }

  const Layers in_place = writable_layers(frame);
  Layers result = loaded;
  result.guide = output_for(loaded.guide, in_place.guide, drawn_.guide);
  paint_luma(plan, tone, {loaded.guide, canvas.guide, shading, ink, result.guide}, team);
  for (int i = 0; i < loaded.target_count; ++i) {
    result.targets[i] = output_for(loaded.targets[i], in_place.targets[i], drawn_.targets[i]);
    // Blurred chroma flickers less, but on a halved canvas it would bleed past the lines.
    const bool blurred = plan.halvings == 0 && !plan.filter.neutral();
    const Image& colour = blurred ? outlines.images[1 + i] : flat.targets[i];
    paint_chroma(plan, tone, {loaded.targets[i], canvas.targets[i], colour, ink, result.targets[i]},
                 team);
  }
  store_layers({}, result, frame, team);
}

}  // namespace fbl
