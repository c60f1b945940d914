#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/thread_pool.h"
#include "image/image.h"
#include "stages/noise/model.h"
#include "stages/temporal/motion_model.h"

namespace fbl {

// What noise is measured on.
struct NoiseInput {
  BoundedImage image;
  Image weights{};  // If it has data, pixels where it is 0 are no evidence.
  Image levels{};   // For each block, the level of the light. Without data, the image's own.

  // If the last image was this stream's previous frame: what the camera has done since.
  std::optional<GlobalMotion> motion{};
};

// A square of 8 x 8 pixels. Its variances are those of the noise that would explain what it shows,
// in units of sample_unit. Texture adds to the one in space, and motion to the one in time.
struct NoiseSample {
  float light;              // The mean of its blocks' levels,
  float contrast;           // and how far they lie apart.
  float spatial_variance;   // NaN if too few of its pixels are visible.
  float temporal_variance;  // Without a previous frame, the same.
  float step_variance;      // The part of that which is not shared with the next pixel.
  float flat_fraction;      // The share of its pixels that equal the next.
  float level;              // Of the image itself.
};

// A power of two by which the image's differences can be divided and then squared.
float sample_unit(const SampleRange& image);

// Enough for a twentieth of the noise at each knot. Whole strips are taken, so there may be more.
inline constexpr int kEnoughNoiseSamples = 1800;
inline constexpr int kMaxNoiseSamples = kEnoughNoiseSamples + kMaxDimension / (2 * kNoiseBlock);

// One image's samples, and the pixels that they came from, to compare the next frame with.
struct NoiseSampler {
  NoiseInput input;
  Buffer pixels;
  std::vector<NoiseSample> samples;
};

// Takes a few thousand from each image, in strips that are spread evenly down it.
void sample_noise(std::span<NoiseSampler> samplers, ThreadPool& thread_pool);

}  // namespace fbl
