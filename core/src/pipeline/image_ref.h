#pragma once

#include <functional>

#include "image/image.h"

namespace fbl {

// What is known about an image when the pipeline is built.
struct ImageSpec {
  int width = 0;
  int height = 0;
  SampleType type = SampleType::kF32;
  double scale_x = 1;  // Its samples for each pixel of the frame.
  double scale_y = 1;

  // Null for a map that is no channel of a picture. Filtered images share their source's.
  SampleRange* range = nullptr;

  // Its stage writes no row padding, so it may lie in the caller's memory.
  bool unpadded = false;

  [[nodiscard]] Image shape() const { return {.width = width, .height = height, .type = type}; }

  // These give the specs of other images.
  [[nodiscard]] ImageSpec like() const { return {width, height, type, scale_x, scale_y, range}; }
  [[nodiscard]] ImageSpec result() const {
    return {width, height, type, scale_x, scale_y, range, true};
  }
  [[nodiscard]] ImageSpec float_map() const {
    return {width, height, SampleType::kF32, scale_x, scale_y};
  }
  [[nodiscard]] ImageSpec sized_like(const ImageSpec& model) const {
    return {model.width, model.height, type, model.scale_x, model.scale_y, range};
  }
  [[nodiscard]] ImageSpec reduced(int factor_x, int factor_y) const {
    return {divide_up(width, factor_x), divide_up(height, factor_y), type,
            scale_x / factor_x,         scale_y / factor_y,          range};
  }
};

// An image of a pipeline: its spec, where the builder put it, and where the executor last did.
struct ImageNode : ImageSpec {
  // If set, this gives its memory, which is the caller's or a stage's own. Otherwise it is pooled.
  std::function<Image()> external{};

  int first_group = -1;  // Its lifetime, in groups of stages.
  int last_group = -1;
  bool strip_local = false;  // Only one strip of it exists on each thread.
  std::size_t offset = 0;    // In the pool, or in the strip's local memory.

  Rect area{};  // The part of it that the running stages work on.
  Image view{};
};

using ImageRef = ImageNode*;

// The samples of an image while its pipeline runs. A null reference gives an image without data.
inline BoundedImage view_of(ImageRef image) {
  if (image == nullptr) return {};
  return {image->view, image->range != nullptr ? *image->range : SampleRange{}};
}

}  // namespace fbl
