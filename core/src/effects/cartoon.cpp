// Video abstraction, after Winnemoeller, Olsen and Gooch (2006): the bilateral filter flattens the
// picture, and lines and quantised shading then follow its flow.

#include "effects/cartoon.h"

#include "stages/bilateral.h"
#include "stages/blur.h"
#include "stages/cartoon/canvas.h"
#include "stages/cartoon/lines.h"
#include "stages/cartoon/paint.h"
#include "stages/cartoon/strokes.h"
#include "stages/io/pack.h"
#include "stages/io/unpack.h"
#include "stages/resample.h"
#include "stages/temporal/temporal_filter.h"

namespace fbl {
namespace {

struct MeteredCanvas {
  PictureRef picture;
  const Tone& tone;
};

// The small picture that the drawing is worked out on, steadied in time and well exposed.
MeteredCanvas make_canvas(Builder& builder, const CartoonPlan& plan, const PictureRef& frame,
                          double* noise_level) {
  constexpr float kMostCameraNoise = 12 / 255.0F;
  const double window = plan.filter.sigma_temporal;
  ImageRef visibility = frame.weights != nullptr
                            ? resample(builder, frame.weights, plan.to_canvas(0), plan.canvas())
                            : nullptr;
  NoisyPicture small{shrink_to_canvas(builder, plan, frame), {}};

  // The noise that is reported is the frame's, before it is shrunk or averaged.
  if (plan.shrinks())
    measure_noise(builder, frame.image(0), frame.weights, std::exchange(noise_level, nullptr));
  if (window > 0) {
    NoiseLimits limits{};
    for (int i = 0; i < frame.size(); ++i)
      limits[i] = kMostCameraNoise * small.picture.image(i)->range->high;
    small = filter_in_time(builder, small.picture,
                           {window, limits, false, std::exchange(noise_level, nullptr)});
  }
  const NoiseModel& noise = measure_noise(builder, small.picture.image(0), visibility, noise_level);
  const Tone& tone = measure_tone(builder, plan, small.picture, visibility, noise, small.history);
  return {expose(builder, plan, tone, small.picture), tone};
}

// Luma goes first by itself, which is cheap, and leaves the colour filter less to tell apart.
PictureRef flatten(Builder& builder, const CartoonPlan& plan, PictureRef canvas) {
  if (plan.filter.neutral()) return canvas;
  canvas[0] = bilateral_filter(builder, canvas.without_chroma(), plan.filter)[0];
  return bilateral_filter(builder, canvas, plan.filter);
}

}  // namespace

void CartoonJob::build(Builder& builder) const {
  const auto& plan = builder.value<CartoonPlan>(options, frame);
  const PictureRef input = unpack_frame(builder, frame, Role::kChroma);
  const MeteredCanvas canvas = make_canvas(builder, plan, input, noise_level);
  const PictureRef flat = flatten(builder, plan, canvas.picture);
  const PictureRef blurred = flat.with_images([&](int i) {
    return gaussian_blur(builder, flat.image(i),
                         i == 0 ? plan.luma_blur_sigma : plan.chroma_blur_sigma);
  });
  const Flow flow = find_flow(builder, plan, canvas.picture.image(0), blurred);

  // Blurred chroma flickers less, but from a smaller canvas it would bleed past the lines.
  Layers layers{input, canvas.picture, plan.shrinks() || plan.filter.neutral() ? flat : blurred};
  layers.flat[0] = plan.paper ? blurred[0] : flat[0];
  if (plan.quantisation_levels > 0 && !plan.paper)
    layers.flat[0].image = smooth_along(builder, flow, plan.shading_steps,
                                        resample(builder, flat.image(0), {}, plan.canvas()));
  if (plan.line_strength > 0) {
    ImageRef evidence = find_lines(builder, plan, canvas.tone, blurred, flow);
    layers.ink = keep_long_strokes(builder, smooth_along(builder, flow, plan.line_steps, evidence));
  }
  pack_frame(builder, paint(builder, plan, canvas.tone, layers), frame, RgbPacking::kWhole);
}

}  // namespace fbl
