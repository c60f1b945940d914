#include "cartoon/canvas.h"

#include "image/blur.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cartoon/canvas.cpp"
#include <hwy/foreach_target.h>

#include "cartoon/tone-inl.h"
#include "image/sheet-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

void expose_plane(const CartoonPlan& plan, const Tone& tone, const Image& chroma,
                  const Image& small, const Image& output, ThreadPool& thread_pool) {
  const auto apply = [&](const auto& curve) HWY_ATTR {
    thread_pool.run_strips(output.height, [&](int top, int bottom) HWY_ATTR {
      for (int y = top; y < bottom; ++y) {
        const float* row = small.row<float>(y);
        store_row(output.row<std::uint8_t>(y), round_up(output.width, kLanes),
                  [=](int x) HWY_ATTR { return curve.level(at(row, x)); });
      }
    });
  };
  if (chroma.data == nullptr) return apply(LumaCurve(plan, tone));
  apply(ChromaCurve(chroma, tone));
}

void weigh_plane(const Image& image, const Image& alpha, const Image& output,
                 ThreadPool& thread_pool) {
  for_sample_type(image.type, [&]<typename T>(T) HWY_ATTR {
    fill_sheets<1>({output}, thread_pool, [&](int y) HWY_ATTR {
      return [samples = image.row<T>(y), weights = alpha.row<float>(y)](int x, Floats* out)
                 HWY_ATTR { out[0] = load_floats(samples + x) * at(weights, x); };
    });
  });
}

// Divides weighted sums by their weights. Where those run out the blurred ones take over, and then
// grey.
void unweigh_plane(const std::array<Image, 4>& sums, float grey, ThreadPool& thread_pool) {
  constexpr float kOfBlurred = 0.01F;  // Weights too small to tint what is visible.
  constexpr float kOfGrey = 0.001F;
  fill_sheets<1>({sums[0]}, thread_pool, [&](int y) HWY_ATTR {
    return [&sums, y, grey](int x, Floats* out) HWY_ATTR {
      const auto sum = [&](int i) HWY_ATTR { return at(sums[i].row<float>(y), x); };
      const Floats around = (sum(2) + all(kOfGrey * grey)) / (sum(3) + all(kOfGrey));
      out[0] = (sum(0) + around * all(kOfBlurred)) / (sum(1) + all(kOfBlurred));
    };
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(expose_plane);
HWY_EXPORT(weigh_plane);
HWY_EXPORT(unweigh_plane);

constexpr float kMostCameraNoise = 12 / 255.0F;

Image Canvas::shrink_visible(const CartoonPlan& plan, const Image& image, const Image& alpha,
                             int plane, ThreadPool& thread_pool) {
  const Zoom zoom = plan.to_canvas(plane);
  const Image weights = resample(alpha, {-plan.halvings - zoom.x, -plan.halvings - zoom.y},
                                 alpha_.like(image), thread_pool);
  const Image weighted = weighted_.like(image);
  HWY_DYNAMIC_DISPATCH(weigh_plane)(image, weights, weighted, thread_pool);
  const Image sum =
      resample(weighted, zoom, small_buffers_[plane].sheet(plan.width, plan.height), thread_pool);
  const Image total = resample(weights, zoom, fill_[0].like(sum), thread_pool);
  const Blur wide(5);  // As far as the later steps reach into what is hidden.
  HWY_DYNAMIC_DISPATCH(unweigh_plane)
  ({sum, total, blur(sum, wide, fill_[1].like(sum), thread_pool),
    blur(total, wide, fill_[2].like(sum), thread_pool)},
   static_cast<float>(image.max_value) / 2, thread_pool);
  return sum;
}

float Canvas::noise_of(const Image& image, const Image& weights, ThreadPool& thread_pool) {
  return meter_
      .measure({image, weights, block_levels(image, weights, levels_, thread_pool)}, thread_pool)
      .overall;
}

Tone Canvas::shrink(const CartoonPlan& plan, const ChannelList& frame, int parity,
                    ThreadPool& thread_pool) {
  ChannelList canvas;
  ChannelImages images{};
  History::MostNoise most{};
  small_.count = frame.size();
  for (int i = 0; i < small_.count; ++i) {
    const Image& image = frame[i].image;
    Image& small = small_.images[i];
    small = frame.weighted()
                ? shrink_visible(plan, image, frame.weights, i, thread_pool)
                : resample(image, plan.to_canvas(i),
                           small_buffers_[i].sheet(plan.width, plan.height), thread_pool);
    small.max_value = image.max_value;
    small.footroom = image.footroom;
    small.high = static_cast<float>(image.max_value);
    images[i] = canvas.push_back({small, frame[i].role}).image;
    most[i] = kMostCameraNoise * small.high;
  }
  const double reach = plan.filter.sigma_temporal;
  Past& past = pasts_[parity];
  if (reach == 0) forget();
  const bool continues =
      reach > 0 && past.history.average(canvas, most, reach, images, thread_pool);

  const Image& luma = small_.images[0];
  const Image visibility = frame.weighted() ? resample(frame.weights, plan.to_canvas(0),
                                                       visibility_.like(luma), thread_pool)
                                            : Image{};
  const float noise = noise_of(luma, visibility, thread_pool);
  // Shrinking takes some of the noise away, as much as its coarseness lets it.
  const float frame_noise = plan.shrinks() ? noise_of(frame[0].image, frame.weights, thread_pool)
                            : reach > 0    ? past.history.measured(0).overall
                                           : noise;
  noise_level_ = frame_noise * 255 / luma.high;
  const Tone tone = tone_meter_.measure(plan, small_, visibility, noise, thread_pool);
  past.tone = continues ? past.tone.towards(tone, static_cast<float>(1 / (1 + 2 * reach))) : tone;
  return past.tone;
}

ChannelList Canvas::expose(const CartoonPlan& plan, const ChannelList& frame, const Tone& tone,
                           ThreadPool& thread_pool) {
  ChannelList canvas;
  for (int i = 0; i < frame.size(); ++i) {
    const Image output = exposed_[i].like(
        {.width = plan.width, .height = plan.height, .max_value = 255, .high = 255});
    HWY_DYNAMIC_DISPATCH(expose_plane)
    (plan, tone, is_chroma(frame[i].role) ? frame[i].image : Image{}, small_.images[i], output,
     thread_pool);
    canvas.push_back({output, frame[i].role});
  }
  return canvas;
}

}  // namespace fbl
#endif
