#include "image/resample.h"

#include <tuple>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/resample.cpp"
#include <hwy/foreach_target.h>

#include "image/resample-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// Reads each sample's weight, with 1 for the largest, or that times the sample.
struct WeighedSamples {
  const Image* weights;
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
  if (output.is_sheet) pad_row(output.row<float>(y), output.width);
}

}  // namespace

void resample_rows(const Image& image, Zoom zoom, const Image& output, ThreadPool& thread_pool,
                   const Image& weights) {
  const auto plain = [&](Arena& arena)
                         HWY_ATTR { return ResampledRows(image, zoom, arena, output); };
  if (weights.data == nullptr && image.finite) {
    return run_rows(thread_pool, output.height, plain, [&](auto& rows, int y) HWY_ATTR {
      write_resampled(output, y, [row = rows.row(y)](int x) HWY_ATTR { return at(row, x); });
    });
  }
  const auto make = [&](Arena& arena) HWY_ATTR {
    auto* scratch = arena.take<float>(2 * round_up(image.width, kLanes));
    return std::tuple{
        plain(arena),
        ResampledRows(image, zoom, arena, output, WeighedSamples{&weights, true, scratch}),
        ResampledRows(image, zoom, arena, output, WeighedSamples{&weights, false, scratch})};
  };
  run_rows(thread_pool, output.height, make, [&](auto& rows, int y) HWY_ATTR {
    write_resampled(output, y,
                    [means = std::get<0>(rows).row(y), sums = std::get<1>(rows).row(y),
                     totals = std::get<2>(rows).row(y)](int x) HWY_ATTR {
                      return hn::IfThenElse(at(totals, x) > all(0), at(sums, x) / at(totals, x),
                                            at(means, x));
                    });
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(resample_rows);

Image resample(const Image& image, Zoom zoom, const Image& output, ThreadPool& thread_pool,
               const Image& weights) {
  HWY_DYNAMIC_DISPATCH(resample_rows)(image, zoom, output, thread_pool, weights);
  return output;
}

Image resize(const Image& image, int width, int height, ImageBuffer& buffer,
             ThreadPool& thread_pool, const Image& weights) {
  if (width == image.width && height == image.height) return image;
  Image shape = image;
  shape.width = width;
  shape.height = height;
  return resample(image, {.fit = true}, buffer.like(shape), thread_pool, weights);
}

Image subsample(const Image& image, const Subsampling& chroma, ImageBuffer& buffer,
                ThreadPool& thread_pool, const Image& weights) {
  if (!chroma.any()) return image;
  return resample(image, {-chroma.x.shift, -chroma.y.shift, chroma.x.lead, chroma.y.lead},
                  buffer.like(subsampled_shape(image, chroma)), thread_pool, weights);
}

Image subsampled_shape(Image image, const Subsampling& chroma) {
  image.width = chroma.x.samples(image.width);
  image.height = chroma.y.samples(image.height);
  return image;
}

}  // namespace fbl
#endif
