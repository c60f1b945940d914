// Video abstraction, after Winnemoeller, Olsen and Gooch (2006): the bilateral filter flattens the
// picture, and lines and quantised shading then follow its flow.

#include "effects/cartoon.h"

#include <algorithm>
#include <cmath>

#include "stages/bilateral.h"
#include "stages/blur.h"
#include "stages/cartoon/band_strength.h"
#include "stages/cartoon/canvas.h"
#include "stages/cartoon/edges.h"
#include "stages/cartoon/lines.h"
#include "stages/cartoon/paint.h"
#include "stages/cartoon/shading.h"
#include "stages/cartoon/sketch.h"
#include "stages/cartoon/strokes.h"
#include "stages/cartoon/watercolour.h"
#include "stages/exposure/base_layer.h"
#include "stages/io/pack.h"
#include "stages/io/unpack.h"
#include "stages/resample.h"
#include "stages/sharing.h"
#include "stages/temporal/hysteresis.h"
#include "stages/temporal/temporal_filter.h"

namespace fbl {
namespace {

struct MeteredCanvas {
  PictureRef picture;
  const Tone& tone;
  NoisyPicture source;  // Before the tone curve.
  ImageRef base;        // Null if the options never brighten.
};

// The noise of the planes that lose some of it on the way to the canvas. The others are null.
ChannelNoises measure_frame(Builder& builder, const CartoonPlan& plan, const PictureRef& frame,
                            double* noise_level, const Measurements* given) {
  ChannelNoises noise{};
  if (given != nullptr) {
    const PictureNoise all = estimate_noise(
        builder, {.picture = frame, .levels = {}, .level = noise_level, .given = given});
    for (int i = 0; i < frame.size(); ++i) noise[i] = &all[i].estimate->measured;
    return noise;
  }
  for (int i = 0; i < frame.size(); ++i) {
    if (plan.to_canvas(i).x < 0 || plan.to_canvas(i).y < 0 || plan.thirds > 0 ||
        frame.weights != nullptr)
      noise[i] = &measure_noise(builder, frame.image(i), frame.weights_of(i),
                                i == 0 ? noise_level : nullptr);
  }
  return noise;
}

// The small picture that the drawing is worked out on: steadied in time, well exposed, and denoised
// if it needs that.
MeteredCanvas make_canvas(Builder& builder, const CartoonPlan& plan, const PictureRef& frame,
                          double* noise_level, const Measurements* given) {
  constexpr float kMostCameraNoise = 12 / 255.0F;
  ImageRef visibility = frame.weights != nullptr
                            ? resample(builder, frame.weights, plan.to_canvas(0), plan.canvas())
                            : nullptr;
  const PictureRef shrunk = shrink_to_canvas(builder, plan, frame);

  // The noise that is reported is the frame's, before it is shrunk or averaged.
  CartoonNoise noise{.frame = measure_frame(builder, plan, frame, noise_level, given)};
  TemporalOptions in_time{.window = plan.filter.sigma_temporal,
                          .noise_level = noise.frame[0] == nullptr ? noise_level : nullptr};
  for (int i = 0; i < frame.size(); ++i)
    in_time.limits[i] = kMostCameraNoise * shrunk.image(i)->range->high;
  if (given != nullptr)
    in_time.given = &resample_measurements(
        builder, *given, {plan.to_canvas(0), plan.to_canvas(1), plan.to_canvas(2)});
  const NoisyPicture small = filter_in_time(builder, shrunk, in_time);
  for (int i = 0; i < frame.size(); ++i) {
    noise.canvas[i] = &small.noise[i].estimate->measured;
    if (noise.frame[i] == nullptr) noise.frame[i] = noise.canvas[i];
  }

  // Metering goes by the single frame, or it would drift while the average loses its noise.
  const Tone& tone = measure_tone(
      builder, plan, meter_scene(builder, {shrunk, visibility, plan.black, plan.white}), noise);
  const MeteringRequest scene{small.picture, visibility, plan.black, plan.white};
  return {expose(builder, plan, tone, remove_noise(builder, plan, tone, small)), tone, small,
          plan.brighten > 0 ? find_base_layer(builder, scene, tone.brightening) : nullptr};
}

// Luma goes first by itself, which is cheap, and leaves the colour filter less to tell apart.
PictureRef flatten(Builder& builder, const CartoonPlan& plan, PictureRef canvas) {
  if (plan.filter.neutral()) return canvas;
  canvas[0] = bilateral_filter(builder, canvas.without_chroma(), plan.filter)[0];
  return bilateral_filter(builder, canvas, plan.filter);
}

// Lines and hatching turn a change of one level into a visible one, so the maps behind them hold
// still.
ImageRef steadied(Builder& builder, const MeteredCanvas& canvas, ImageRef bytes,
                  const std::function<float()>& dead_band) {
  if (canvas.source.history == nullptr) return bytes;
  return hold_still(builder, bytes, bytes->like(), dead_band, canvas.source, 0);
}

ImageRef draw_lines(Builder& builder, const CartoonPlan& plan, const MeteredCanvas& canvas,
                    const PictureRef& blurred, const Flow& flow, ImageRef edges) {
  constexpr float kDeadBand = 14;  // A line's border then lags by about half a pixel.
  ImageRef evidence = find_lines(builder, plan, canvas.tone, blurred, flow, edges);
  ImageRef ink = keep_long_strokes(builder, smooth_along(builder, flow, plan.line_steps, evidence));
  // In a pan it would fade thin lines, so it closes as the camera's shift nears a pixel.
  return steadied(builder, canvas, ink, [motion = canvas.source.motion] {
    return kDeadBand * std::max(1 - std::hypot(motion->right, motion->down), 0.0F);
  });
}

ImageRef shade_sketch(Builder& builder, const CartoonPlan& plan, const MeteredCanvas& canvas,
                      ImageRef lightness) {
  constexpr float kDeadBand = 4;  // More would leave a faint ghost in the tone.
  return steadied(builder, canvas, find_sketch_lightness(builder, plan, lightness),
                  [] { return kDeadBand; });
}

}  // namespace

void CartoonJob::build(Builder& builder) const {
  const auto& plan = builder.value<CartoonPlan>(options, frame);
  const PictureRef input = unpack_frame(builder, frame, Role::kChroma);
  const MeteredCanvas canvas = make_canvas(builder, plan, input, noise_level, given);
  ImageRef edges = find_straight_edges(builder, plan, canvas.picture.image(0));
  PictureRef flat = flatten(builder, plan, canvas.picture);
  flat[0].image = restore_straight_edges(builder, canvas.picture.image(0), flat.image(0), edges);
  const PictureRef blurred = flat.with_images([&](int i) {
    return gaussian_blur(builder, flat.image(i),
                         i == 0 ? plan.luma_blur_sigma : plan.chroma_blur_sigma);
  });
  const Flow flow = find_flow(builder, plan, canvas.picture.image(0), blurred);

  // Blurred chroma flickers less, but from a smaller canvas it would bleed past the lines.
  Layers layers{input, canvas.picture, plan.shrinks() || plan.filter.neutral() ? flat : blurred};
  layers.flat[0] = plan.paper ? blurred[0] : flat[0];
  ImageRef shaded = smooth_along(builder, flow, plan.shading_steps, flat.image(0));
  ImageRef band_strength = find_band_strength(builder, plan, canvas.tone, flat.image(0));
  if (plan.quantisation_levels > 0) {
    layers.flat[0].image = shaded;
    layers.shading = band_strength;
    layers.base = canvas.base;
  }
  if (plan.line_strength > 0) layers.ink = draw_lines(builder, plan, canvas, blurred, flow, edges);
  ImageRef lightness =
      find_lightness(builder, plan, canvas.tone, shaded, layers.shading, canvas.base);
  if (plan.shading > 0) layers.shading = shade_sketch(builder, plan, canvas, lightness);

  PictureRef result = (plan.paper ? draw_sketch : paint)(builder, plan, canvas.tone, layers);
  if (plan.style == CartoonStyle::kWatercolour)
    result = add_pigment(builder, plan, result, lightness, band_strength);
  pack_frame(builder, result, frame, RgbPacking::kWhole);
}

}  // namespace fbl
