#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/thread_pool.h"
#include "image/image.h"
#include "stages/noise/model.h"
#include "stages/temporal/motion_model.h"

namespace fbl {

// An image whose noise is to be measured.
struct NoiseInput {
  BoundedImage image;
  Image weights{};  // If it has data, pixels of weight 0 are missing.
  Image levels{};   // For each block, the level of the light. Without data, the image's own.

  // The global motion since the previous frame, if that was the last image to be sampled.
  std::optional<GlobalMotion> motion{};
  bool is_chroma = false;
  bool in_stream = false;  // Its pixels are kept, to compare the next frame with.
};

// Statistics of a square of 8 x 8 pixels. Each variance is that of the noise which would explain
// its differences, in units of sample_unit. Texture inflates the spatial one, and motion the
// temporal one.
struct NoiseSample {
  float light;              // The mean of its four blocks' levels.
  float contrast;           // The highest of those less the lowest.
  float spatial_variance;   // NaN if too many of its pixels are missing.
  float temporal_variance;  // Without a previous frame, this is the spatial one.
  // The part of the temporal variance that is uncorrelated with the next pixel's.
  float step_variance;
  float flat_fraction;  // The fraction of its pixels that equal the next.
  float level;          // Of the image itself.

  // The means of d^2 / (d^2 + 1), for the differences d behind the two variances, in 8-bit levels.
  // A large difference counts no more than a middling one, so these show how few are near 0.
  float spatial_saturation;
  float temporal_saturation;
};

// A power of two by which the image's differences can be divided and then squared.
float sample_unit(const SampleRange& image);

// The size of an 8-bit level, in those units.
float level_in_units(const SampleRange& image);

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
