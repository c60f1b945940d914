#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/resample.cpp"
#include <hwy/foreach_target.h>

#include "image/resample-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// Reads each sample's weight, with 1 for the largest, or that times the sample.
struct WeighedSamples {
  const BoundedImage* weights;
  bool times_sample;
  float* scratch;  // For two rows, since no more are read at once.

  template <typename T>
  [[nodiscard]] HWY_INLINE auto row(const Image& image, int y) const {
    float* given = scratch + (y & 1) * round_up(image.width, kLanes);
    const bool weighted = weights->data != nullptr;
    if (weighted) load_row(*weights, 0, y, image.width, given);
    return [=, samples = image.row<T>(y), scale = 1 / std::max(weights->high, 1e-30F),
            times = times_sample](int x) HWY_ATTR {
      const Floats sample = load_floats(samples + x);
      const Floats weight = weighted ? at(given, x) * all(scale) : all(1);
      return hn::IfThenElseZero(hn::IsFinite(sample), times ? weight * sample : weight);
    };
  }
};

template <typename Values>
HWY_INLINE void write_resampled(const Image& output, int y, const Values& values) {
  for_sample_type(output.type, [&]<typename T>(T) HWY_ATTR {
    store_row(output.row<T>(y), round_up(output.width, kLanes), values);
  });
  if (output.type == SampleType::kF32) pad_row(output.row<float>(y), output.width);
}

}  // namespace

void resample_strip(Strip& strip, const BoundedImage& image, const BoundedImage& weights,
                    Scaling scaling, const ImageStrip& output) {
  ResampledRows means(image, scaling, strip.scratch, output);
  if (weights.width == 0 && image.finite) {
    for (int y = output.top; y < output.bottom; ++y)
      write_resampled(output, y, [row = means.row(y), step = image.step](int x) HWY_ATTR {
        return at(row, x) * all(step);
      });
    return;
  }
  auto* scratch = strip.scratch.take<float>(2 * round_up(image.width, kLanes));
  ResampledRows sums(image, scaling, strip.scratch, output,
                     WeighedSamples{&weights, true, scratch});
  ResampledRows totals(image, scaling, strip.scratch, output,
                       WeighedSamples{&weights, false, scratch});
  for (int y = output.top; y < output.bottom; ++y) {
    write_resampled(
        output, y,
        [=, mean = means.row(y), sum = sums.row(y), total = totals.row(y)](int x) HWY_ATTR {
          const Floats unweighted = scaling.keeps_missing ? hn::NaN(kFloat) : at(mean, x);
          return hn::IfThenElse(at(total, x) > all(0), at(sum, x) / at(total, x), unweighted);
        });
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(resample_strip);

Input reads(ImageRef image, const Scaling& scaling) {
  const bool takes_block_means = scaling.x <= 0 && scaling.y <= 0 &&
                                 scaling.lead_x + scaling.lead_y == 0 && !scaling.fit &&
                                 !scaling.tent && scaling.thirds == 0;
  return reads(image, takes_block_means ? 0 : 1 << std::max({-scaling.x, -scaling.y, 0}));
}

ImageRef resample(Builder& builder, ImageRef input, const Scaling& scaling, const ImageSpec& output,
                  ImageRef weights) {
  Input samples = reads(input, scaling);
  samples.needs_bounds = input->range != nullptr && !input->range->finite;
  ImageRef result = builder.image(output);
  builder.add_kernel("resample", FBL_DISPATCH(resample_strip), samples,
                     Input{.image = weights, .context = samples.context, .needs_bounds = true},
                     scaling, writes(result));
  return result;
}

ImageRef downsample(Builder& builder, ImageRef input, int x, int y, ImageRef weights) {
  return resample(builder, input, {-x, -y}, input->float_map().reduced(1 << x, 1 << y), weights);
}

ImageRef resize(Builder& builder, ImageRef input, const ImageSpec& model, ImageRef weights) {
  if (model.width == input->width && model.height == input->height) return input;
  return resample(builder, input, {.fit = true}, input->sized_like(model), weights);
}

PictureRef shrink_to_common_size(Builder& builder, const PictureRef& picture) {
  ImageSpec size = *picture.image(0);
  for (const ChannelRef& channel : picture) {
    size.width = std::min(size.width, channel.image->width);
    size.height = std::min(size.height, channel.image->height);
    size.scale_x = std::min(size.scale_x, channel.image->scale_x);
    size.scale_y = std::min(size.scale_y, channel.image->scale_y);
  }
  const auto has_weights = [&](const ImageSpec& image) {
    return picture.weights != nullptr && picture.weights->width == image.width &&
           picture.weights->height == image.height;
  };
  PictureRef result = picture.with_images([&](int i) {
    return resize(builder, picture.image(i), size,
                  has_weights(*picture.image(i)) ? picture.weights : nullptr);
  });
  if (picture.weights == nullptr || has_weights(size)) return result;
  size.type = SampleType::kF32;  // The mean of weights of 0 and 1 must not be rounded.
  size.range = picture.weights->range;
  result.weights = resample(builder, picture.weights, {.fit = true}, size);
  return result;
}

ImageRef subsample(Builder& builder, ImageRef input, const PictureRef& picture, ImageRef weights) {
  if (!picture.chroma.any()) return input;
  const auto [x, y] = picture.chroma;
  return resample(builder, input, {-x.shift, -y.shift, x.lead, y.lead},
                  input->sized_like(*picture.image(1)), weights);
}

}  // namespace fbl
#endif
