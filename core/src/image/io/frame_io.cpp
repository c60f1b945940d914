#include "image/io/frame_io.h"

#include "image/io/plane_io.h"
#include "image/io/rgb_io.h"
#include "image/resample.h"

namespace fbl {
namespace {

// `top` is the highest legal level at 8 bits.
void limit_range(Image& image, int top) {
  const int level = (image.max_value + 1) / 256;
  image.footroom = 16 * level;
  image.headroom = image.max_value - top * level;
}

// Pixels that are hidden must not decide where the others are clipped.
void forget_bounds(Image& image) {
  image.low = 0;
  image.high = static_cast<float>(image.max_value);
}

}  // namespace

Frame without_idle_alpha(Frame frame, ThreadPool& thread_pool) {
  if (frame.alpha.data != nullptr && is_uniform(frame.alpha, thread_pool)) frame.alpha = {};
  return frame;
}

ChannelList frame_shapes(const Frame& frame, std::optional<Role> chroma) {
  ChannelList channels{{shape_of(frame.planes[0])}};
  channels.chroma = frame.chroma;
  if (frame.alpha.data != nullptr) channels.weighting = Weighting::kAlpha;
  for (int i = 1; chroma && i < frame.plane_count(); ++i) {
    channels.push_back(
        {frame.model == ColorModel::kRgb ? rgb_chroma_shape(frame) : shape_of(frame.planes[i]),
         *chroma});
  }
  return channels;
}

ChannelList load_frame(const Frame& frame, std::optional<Role> chroma, ChannelBuffers& buffers,
                       ThreadPool& thread_pool) {
  ChannelList channels = frame_shapes(frame, chroma);
  if (frame.model == ColorModel::kRgb) {
    load_rgb(frame, channels, buffers, thread_pool);
  } else {
    channels[0].image = frame.luma_source.data != nullptr
                            ? borrow_plane(frame.luma_source, buffers.images[0], thread_pool)
                            : load_plane(frame.planes[0], buffers.images[0], thread_pool);
    for (int i = 1; i < channels.size(); ++i) {
      channels[i].image = load_plane(frame.planes[i], buffers.images[i], thread_pool);
      if (frame.limited_range) limit_range(channels[i].image, 240);
    }
  }
  if (frame.limited_range) limit_range(channels[0].image, 235);
  if (channels.weighted()) {
    channels.weights = load_plane(frame.alpha, buffers.weights, thread_pool);
    if (channels.size() > 1)
      channels.chroma_weights =
          subsample(channels.weights, frame.chroma, buffers.chroma_weights, thread_pool);
    for (Channel& channel : channels) forget_bounds(channel.image);
  }
  return channels;
}

ChannelImages writable_views(const Frame& frame) {
  ChannelImages views{};
  for (int i = 0; frame.model != ColorModel::kRgb && i < frame.plane_count(); ++i)
    views[i] = writable_view(frame.planes[i]);
  return views;
}

void store_frame(const ChannelList& result, const Frame& frame, Storing storing,
                 ThreadPool& thread_pool) {
  if (frame.model == ColorModel::kRgb) return store_rgb(result, frame, storing, thread_pool);
  for (int i = 0; i < result.size(); ++i)
    store_plane(result[i].image, frame.planes[i], thread_pool);
}

}  // namespace fbl
