#include "cartoon/cartoon.h"

#include "image/blur.h"

#include "cartoon/lines.h"
#include "cartoon/paint.h"
#include "image/io/frame_io.h"

namespace fbl {

void Cartoon::set_options(const CartoonOptions& options) {
  validate(options);
  options_ = options;
}

// Luma goes first by itself, which is cheap, and leaves the colour filter less to tell apart.
ChannelList Cartoon::flatten(const CartoonPlan& plan, const ChannelList& canvas) {
  if (plan.filter.neutral()) return canvas;
  const Plans plans = smoother_.plan(plan.filter, canvas);
  const ChannelList first = smoother_.smooth(plan.filter, {.full = plans.full}, canvas,
                                             {first_pass_.like(canvas[0].image)});
  return smoother_.smooth(plan.filter, plans, first);
}

void Cartoon::draw(const Frame& given) {
  validate(given);
  if (options_.neutral()) return;
  ThreadPool& thread_pool = smoother_.thread_pool();
  const Frame frame = without_idle_alpha(given, thread_pool);
  const CartoonPlan plan(options_, frame);
  const ChannelList loaded = load_frame(frame, Role::kChroma, loaded_, thread_pool);

  const Tone tone = canvas_.shrink(plan, loaded, frame.parity, thread_pool);
  const ChannelList canvas = canvas_.expose(plan, loaded, tone, thread_pool);
  const ChannelList flat = flatten(plan, canvas);

  Planes outlines{.count = flat.size()};
  for (int i = 0; i < outlines.count; ++i) {
    outlines.images[i] =
        blur(flat[i].image, Blur(i == 0 ? plan.luma_blur_sigma : plan.chroma_blur_sigma),
             blurred_[i].like(flat[0].image), thread_pool);
  }
  const Flow flow = flow_.find(plan, canvas[0].image, outlines, thread_pool);
  Image ink;
  if (plan.line_strength > 0) {
    const Image evidence = evidence_[0].like(flat[0].image);
    find_lines(plan, tone, outlines, flow, evidence, thread_pool);
    ink = sieve_.sift(
        smooth_along(flow, plan.line_steps, evidence, evidence_[1].like(evidence), thread_pool),
        thread_pool);
  }
  Image shading = plan.paper ? outlines.images[0] : flat[0].image;
  if (plan.bands > 0 && !plan.paper) {
    shading = smooth_along(flow, plan.band_steps,
                           resample(flat[0].image, {}, outlines.images[0], thread_pool),
                           evidence_[0].like(shading), thread_pool);
  }

  const ChannelImages in_place = writable_views(frame);
  ChannelList result = loaded;
  for (int i = 0; i < loaded.size(); ++i)
    result[i].image = output_for(loaded[i].image, in_place[i], drawn_.images[i]);
  paint_luma(plan, tone, {loaded[0].image, canvas[0].image, shading, ink, result[0].image},
             thread_pool);
  for (int i = 1; i < loaded.size(); ++i) {
    // Blurred chroma flickers less, but on a smaller canvas it would bleed past the lines.
    const bool blurred = !plan.shrinks() && !plan.filter.neutral();
    const Image& colour = blurred ? outlines.images[i] : flat[i].image;
    paint_chroma(plan, tone, {loaded[i].image, canvas[i].image, colour, ink, result[i].image},
                 thread_pool);
  }
  store_frame(result, frame, Storing::kWhole, thread_pool);
}

}  // namespace fbl
