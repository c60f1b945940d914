#include "pixels/layers.h"

#include "pixels/plane_io.h"
#include "pixels/rgb_io.h"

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

Frame without_idle_alpha(Frame frame, Team& team) {
  if (frame.alpha.data != nullptr && is_uniform(frame.alpha, team)) frame.alpha = {};
  return frame;
}

Layers layer_shapes(const Frame& frame, bool with_chroma) {
  Layers layers{.guide = shape_of(frame.planes[0]),
                .target_count = with_chroma ? frame.plane_count() - 1 : 0,
                .subsampling = frame.chroma,
                .weighted = frame.alpha.data != nullptr};
  for (int i = 0; i < layers.target_count; ++i) {
    layers.targets[i] =
        frame.model == ColorModel::kRgb ? rgb_chroma_shape(frame) : shape_of(frame.planes[i + 1]);
  }
  return layers;
}

Layers load_layers(const Frame& frame, bool with_chroma, LayerBuffers& buffers, Team& team) {
  Layers layers = layer_shapes(frame, with_chroma);
  if (frame.model == ColorModel::kRgb) {
    layers = load_rgb(frame, layers, buffers, team);
  } else {
    layers.guide = frame.luma_source.data != nullptr
                       ? borrow_plane(frame.luma_source, buffers.guide, team)
                       : load_plane(frame.planes[0], buffers.guide, team);
    for (int i = 0; i < layers.target_count; ++i) {
      layers.targets[i] = load_plane(frame.planes[i + 1], buffers.targets[i], team);
      if (frame.limited_range) limit_range(layers.targets[i], 240);
    }
  }
  if (frame.limited_range) limit_range(layers.guide, 235);
  if (layers.weighted) {
    layers.weights = load_plane(frame.alpha, buffers.weights, team);
    forget_bounds(layers.guide);
    for (Image& target : layers.targets) forget_bounds(target);
  }
  return layers;
}

Layers writable_layers(const Frame& frame) {
  if (frame.model == ColorModel::kRgb) return {};
  Layers layers{.guide = writable_view(frame.planes[0])};
  for (int i = 1; i < frame.plane_count(); ++i) {
    layers.targets[i - 1] = writable_view(frame.planes[i]);
  }
  return layers;
}

void store_layers(const Layers& loaded, const Layers& result, const Frame& frame, Team& team) {
  if (frame.model == ColorModel::kRgb) return store_rgb(loaded, result, frame, team);
  store_plane(result.guide, frame.planes[0], team);
  for (int i = 0; i < result.target_count; ++i) {
    store_plane(result.targets[i], frame.planes[i + 1], team);
  }
}

}  // namespace fbl
