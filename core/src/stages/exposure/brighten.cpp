#include "stages/exposure/brighten.h"

#include <cmath>

#include "stages/exposure/auto_exposure.h"
#include "stages/exposure/base_layer.h"
#include "stages/noise/estimation.h"
#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/exposure/brighten.cpp"
#include <hwy/foreach_target.h>

#include "image/resample-inl.h"
#include "stages/exposure/gain_curve-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

void brighten_strip(Strip& strip, const Brightening& brightening, bool is_chroma, Scaling scaling,
                    const Image& base, const Image& input, const ImageStrip& output) {
  const VideoLevels& levels = brightening.levels;
  const GainCurve curve = *brightening.curve;
  const ChromaRange range = is_chroma ? levels.chroma_range(output)
                                      : ChromaRange{levels.black, levels.black, levels.peak};
  // The base is coarser than the frame, so a bright pixel may lie on a dark one. It must not clip.
  const float ceiling = is_chroma ? range.high - range.grey : levels.white - levels.black;
  ResampledRows base_rows(base, scaling, strip.scratch);
  auto* samples = strip.scratch.take<float>(input.width);
  for (int y = output.top; y < output.bottom; ++y) {
    load_row(input, 0, y, input.width, samples);
    for_sample_type(output.type, [&]<typename T>(T) HWY_ATTR {
      if (!curve.brightens())
        return store_row(output.row<T>(y), output.width,
                         [=](int x) HWY_ATTR { return at(samples, x); });
      store_row(output.row<T>(y), output.width, [=, bases = base_rows.row(y)](int x) HWY_ATTR {
        const Floats signal = at(samples, x) - all(range.grey);
        const Floats most = hn::Max(hn::Abs(signal), all(ceiling));
        const Floats gained =
            hn::Clamp(signal * gain_at(curve, at(bases, x)), hn::Neg(most), most) + all(range.grey);
        return hn::Max(gained, hn::Min(at(samples, x), all(range.low)));
      });
    });
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(brighten_strip);

namespace {

Scaling from_base(const PictureRef& frame, int channel, int halvings) {
  const Subsampling own = frame.subsampling_of(channel);
  return {halvings - own.x.shift, halvings - own.y.shift};
}

}  // namespace

Brightening plan_brightening(Builder& builder, const PictureRef& frame, const VideoLevels& levels,
                             const Options& options, const NoiseModel* frame_noise) {
  constexpr int kMostPixels = 960 * 540;  // Enough to meter, and to follow the outline of a face.
  const ImageSpec& luma = *frame.image(0);
  int halvings = 0;
  while ((luma.width >> halvings) * (luma.height >> halvings) > kMostPixels) ++halvings;
  const ImageSpec size = luma.float_map().reduced(1 << halvings, 1 << halvings);
  const auto shrunk = [&](ImageRef image, int channel) {
    ImageSpec spec = size;
    spec.range = image->range;
    const Scaling scaling = from_base(frame, channel, halvings);
    return resample(builder, image, {-scaling.x, -scaling.y}, spec);
  };
  MeteringRequest scene{.picture = {}, .black = levels.black, .white = levels.white};
  for (int i = 0; i < frame.size(); ++i)
    scene.picture.push_back({shrunk(frame.image(i), i), frame[i].role});
  if (frame.weights != nullptr) scene.visibility = shrunk(frame.weights, 0);

  const NoiseModel* measured =
      frame_noise != nullptr
          ? frame_noise
          : &measure_noise(builder, scene.picture.image(0), scene.visibility, nullptr);
  const int to_scene = frame_noise != nullptr ? -halvings : 0;
  const Metering& metering = meter_scene(builder, scene);
  auto& auto_exposure = builder.state<AutoExposure>();
  auto& curve = builder.value<GainCurve>();
  const auto expose = [&, levels, measured, to_scene](FrameContext& context) {
    const NoiseModel noise = measured->resampled({to_scene, to_scene});
    const float sigma = noise.overall / (levels.white - levels.black);
    const float residual = 255 * sigma * (options.denoise > 0 ? kResidualNoise : 1);
    const Exposure& exposure =
        auto_exposure.update(metering,
                             {.window = options.sigma_temporal,
                              .noise = sigma * noise.share_in_mean(metering.block_side),
                              .most_gain = most_gain_for(residual)},
                             context.follows_last_frame);
    curve.gain = std::lerp(1.0F, exposure.gain, static_cast<float>(options.brighten));
  };
  builder.add({.name = "metering", .process_frame = expose});
  ImageRef base = find_base_layer(builder, scene, curve);
  // A region must get the base that the whole frame would.
  builder.add(
      {.name = "base layer", .process_frame = [](FrameContext&) {}, .needs_whole_frame = true});
  return {levels, &curve, base, halvings};
}

PictureRef brighten(Builder& builder, const Brightening& brightening, const PictureRef& picture,
                    const PictureRef& frame) {
  return frame.with_images([&](int i) {
    const Scaling scaling = from_base(frame, i, brightening.halvings);
    ImageRef output = builder.image(frame.image(i)->result());
    builder.add_kernel("brighten", FBL_DISPATCH(brighten_strip), brightening, frame.is_chroma(i),
                       scaling, reads(brightening.base, scaling), reads(picture.image(i)),
                       writes(output));
    return output;
  });
}

}  // namespace fbl
#endif
