#pragma once

#include <array>

#include "base/histogram.h"
#include "stages/picture_ref.h"

namespace fbl {

// How far red and blue lie above the luma. By BT.601, and near enough for the other matrices.
inline constexpr float kRedOfV = 1.4F;
inline constexpr float kBlueOfU = 1.77F;

// What a light meter reads from one frame. Lightnesses run from 0 at black to 1 at white.
struct Metering {
  static constexpr int kZoneColumns = 12;
  static constexpr int kZoneRows = 8;
  using Zones = std::array<float, std::size_t{kZoneColumns} * kZoneRows>;

  Histogram luma{1};
  Histogram subject{1};  // Of the luma, with nearly all of the weight in the middle of the frame.

  // Of the brightest of red, green and blue. The middle of the frame counts extra.
  Histogram highlights{1};

  Zones zones{};  // The mean luma of each part of a grid.

  int block_side = 1;  // Each luma above is the mean of a block with so many pixels a side.
};

struct MeteringRequest {
  PictureRef picture;             // In floats, of about 960x540 or less, and not subsampled.
  ImageRef visibility = nullptr;  // Null, or 0 where pixels are missing.
  float black = 0;                // In luma samples.
  float white = 0;
};

// Centre-weighted metering. The histograms leave out subtitles and black bars.
const Metering& meter_scene(Builder& builder, const MeteringRequest& request);

}  // namespace fbl
