#include "stages/cartoon/canvas.h"

#include "stages/blur.h"
#include "stages/denoise/denoise.h"
#include "stages/resample.h"
#include "stages/temporal/hysteresis.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/cartoon/canvas.cpp"
#include <hwy/foreach_target.h>

#include "image/float_rows-inl.h"
#include "stages/cartoon/tone-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Blends in the denoised picture, and multiplies by `scale`.
void take_denoised(Strip& /*strip*/, const Tone& tone, float scale, const Image& small,
                   const Image& denoised, const ImageStrip& output) {
  fill_rows(std::array{output}, [&](int y) HWY_ATTR {
    const float* noisy = small.row<float>(y);
    return [=, clean = tone.denoising > 0 ? denoised.row<float>(y) : noisy, share = tone.denoising](
               int x, Floats* out) HWY_ATTR {
      out[0] = hn::MulAdd(at(clean, x) - at(noisy, x), all(share), at(noisy, x)) * all(scale);
    };
  });
}

void expose_strip(Strip& /*strip*/, const CartoonPlan& plan, const Tone& tone, bool is_chroma,
                  const BoundedImage& small, const ImageStrip& output) {
  const auto apply = [&](const auto& curve) HWY_ATTR {
    for_sample_type(small.type, [&]<typename T>(T) HWY_ATTR {
      for (int y = output.top; y < output.bottom; ++y) {
        store_row(output.row<std::uint8_t>(y), round_up(output.width, kLanes),
                  [=, row = small.row<T>(y), step = small.step](int x)
                      HWY_ATTR { return curve.level(load_floats(row + x) * all(step)); });
      }
    });
  };
  if (is_chroma) return apply(ChromaCurve(small, tone));
  apply(LumaCurve(plan, tone));
}

void premultiply(Strip& /*strip*/, const Image& image, const Image& alpha,
                 const ImageStrip& output) {
  for_sample_type(image.type, [&]<typename T>(T) HWY_ATTR {
    fill_rows(std::array{output}, [&](int y) HWY_ATTR {
      return [samples = image.row<T>(y), weights = alpha.row<float>(y)](int x, Floats* out)
                 HWY_ATTR { out[0] = load_floats(samples + x) * at(weights, x); };
    });
  });
}

// Divides weighted sums by their weights. Where those run out the blurred ones take over, and then
// grey.
void unpremultiply(Strip& /*strip*/, const std::array<ImageStrip, 4>& sums, float grey,
                   const ImageStrip& output) {
  constexpr float kBlurredWeight = 0.01F;  // Weights too small to tint what is visible.
  constexpr float kGreyWeight = 0.001F;
  fill_rows(std::array{output}, [&](int y) HWY_ATTR {
    return [&sums, y, grey](int x, Floats* out) HWY_ATTR {
      const auto sum = [&](int i) HWY_ATTR { return at(sums[i].row<float>(y), x); };
      const Floats around = (sum(2) + all(kGreyWeight * grey)) / (sum(3) + all(kGreyWeight));
      out[0] = (sum(0) + around * all(kBlurredWeight)) / (sum(1) + all(kBlurredWeight));
    };
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(take_denoised);
HWY_EXPORT(expose_strip);
HWY_EXPORT(premultiply);
HWY_EXPORT(unpremultiply);

namespace {

// Normalised convolution: the weighted samples and the weights are shrunk apart, and then divided.
ImageRef shrink_visible(Builder& builder, const CartoonPlan& plan, const PictureRef& frame,
                        int channel, const ImageSpec& canvas) {
  constexpr double kFillSigma = 5;  // As far as the later stages read into missing pixels.
  ImageRef image = frame.image(channel);
  const Scaling scaling = plan.to_canvas(channel);
  ImageRef weights =
      resample(builder, frame.weights, {-plan.halvings - scaling.x, -plan.halvings - scaling.y},
               image->float_map());
  ImageRef weighted = builder.image(image->float_map());
  builder.add_kernel("premultiply", FBL_DISPATCH(premultiply), reads(image), reads(weights),
                     writes(weighted));
  ImageRef sum = resample(builder, weighted, scaling, plan.canvas());
  ImageRef total = resample(builder, weights, scaling, plan.canvas());
  const std::array sums{reads(sum), reads(total), reads(gaussian_blur(builder, sum, kFillSigma)),
                        reads(gaussian_blur(builder, total, kFillSigma))};
  ImageRef result = builder.image(canvas);
  builder.add_kernel("unpremultiply", FBL_DISPATCH(unpremultiply), sums,
                     static_cast<float>(image->range->max_value) / 2, writes(result));
  return result;
}

}  // namespace

PictureRef shrink_to_canvas(Builder& builder, const CartoonPlan& plan, const PictureRef& frame) {
  PictureRef small;
  for (int i = 0; i < frame.size(); ++i) {
    const SampleRange& range = *frame.image(i)->range;
    ImageSpec canvas = plan.canvas();
    canvas.range =
        &builder.value<SampleRange>(SampleRange{.max_value = range.max_value,
                                                .footroom = range.footroom,
                                                .high = static_cast<float>(range.max_value)});
    small.push_back({frame.weights != nullptr
                         ? shrink_visible(builder, plan, frame, i, canvas)
                         : resample(builder, frame.image(i), plan.to_canvas(i), canvas),
                     frame[i].role});
  }
  return small;
}

PictureRef remove_noise(Builder& builder, const CartoonPlan& plan, const Tone& tone,
                        const NoisyPicture& small) {
  // In a single frame's sigmas. It covers what averaging and denoising leave of the noise.
  constexpr float kDeadBand = 0.45F;
  const PictureRef denoised =
      builder.only_if([&tone] { return tone.denoising > 0; },
                      [&] { return denoise(builder, small, small.picture, plan.denoiser); });
  const bool in_time = small.history != nullptr;
  return small.picture.with_images([&](int i) {
    ImageRef noisy = small.picture.image(i);
    // What is held has 16 bits, whatever the frame's depth.
    const float scale = in_time ? 65536.0F / static_cast<float>(noisy->range->max_value + 1) : 1;
    ImageRef clean = builder.image(noisy->like());
    builder.add_kernel("denoised canvas", FBL_DISPATCH(take_denoised), std::cref(tone), scale,
                       reads(noisy), reads(denoised.image(i)), writes(clean));
    if (!in_time) return clean;
    ImageSpec held = plan.canvas(SampleType::kU16);
    held.range = &builder.value<SampleRange>(*noisy->range);
    held.range->step = 1 / scale;
    const auto dead_band = [scale, noise = small.noise[i].estimate] {
      return kDeadBand * scale * noise->limited.overall;
    };
    return hold_still(builder, clean, held, dead_band, small, i);
  });
}

PictureRef expose(Builder& builder, const CartoonPlan& plan, const Tone& tone,
                  const PictureRef& small) {
  return small.with_images([&](int i) {
    ImageRef output = image_of_bytes(builder, plan.canvas());
    builder.add_kernel("exposure", FBL_DISPATCH(expose_strip), std::cref(plan), std::cref(tone),
                       small.is_chroma(i), reads(small.image(i)), writes(output));
    return output;
  });
}

}  // namespace fbl
#endif
