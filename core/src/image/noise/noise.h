#pragma once

#include <algorithm>
#include <array>

#include "base/thread_pool.h"
#include "image/resample.h"
#include "image/sheet.h"

namespace fbl {

// Noise is mapped, and motion told from it, in square blocks of this side.
inline constexpr int kNoiseBlock = 4;

// From blocks to pixels. Two rows share their values, which change slowly.
inline constexpr Zoom kToRowPairs{2, 1};

inline Rect blocks_in(const Rect& area) {
  return {area.left / kNoiseBlock, area.top / kNoiseBlock, divide_up(area.right, kNoiseBlock),
          divide_up(area.bottom, kNoiseBlock)};
}

inline Image block_sheet(const Image& image, SheetBuffer& buffer) {
  return buffer.sheet(divide_up(image.width, kNoiseBlock), divide_up(image.height, kNoiseBlock));
}

// A camera's noise, in an image's samples. It depends on the level of the light, and is not white.
struct Noise {
  static constexpr int kKnots = 8;

  // The standard deviation at evenly spaced levels. It is linear between them, and constant beyond.
  std::array<float, kKnots> sigmas{};
  float first_level = 0;
  float level_step = 1;

  float overall = 0;  // Over the whole picture.

  float correlation = 0;  // Of neighbouring pixels: 0 if white, and 0.45 to 0.85 for a camera.

  // How many times as much a block's mean varies as it would with white noise, if the grain is
  // Gaussian.
  [[nodiscard]] float coarseness(int side = kNoiseBlock) const;

  [[nodiscard]] float at(float level) const;
  [[nodiscard]] Noise towards(const Noise& other, float share) const;

  // Times a factor, and then within limits, of which the upper one wins.
  [[nodiscard]] Noise scaled(float factor, float least, float most) const;
};

// A frame's channel, with its noise.
struct NoisyImage {
  Image image;
  Image weights{};  // If it has data, pixels where it is 0 are holes.
  Noise noise{};
  Image levels{};  // For each block: the level of the light,
  Image sigmas{};  // and the noise there.

  // Another image of the same size, that is measured by this noise.
  [[nodiscard]] NoisyImage with(const Image& other) const {
    return {other, weights, noise, levels, sigmas};
  }

  // The area's corner must be a block's.
  [[nodiscard]] NoisyImage cropped(const Rect& area) const {
    return {image.cropped(area), weights.cropped(area), noise, levels.cropped(blocks_in(area)),
            sigmas.cropped(blocks_in(area))};
  }
};

// The mean level of each block, in `buffer`. The weights may have no data.
Image block_levels(const Image& image, const Image& weights, SheetBuffer& buffer,
                   ThreadPool& thread_pool);

// Fills a sheet with the sigma at each level of another.
Image map_noise(const Noise& noise, const Image& levels, const Image& output,
                ThreadPool& thread_pool);

}  // namespace fbl
