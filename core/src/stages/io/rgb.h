#pragma once

#include "image/frame.h"
#include "stages/picture_ref.h"

namespace fbl {

// Converts an RGB frame to full-range BT.601 luma, and to 16-bit U and V unless those are null.
void unpack_rgb(Builder& builder, const Frame& frame, ChannelMaps yuv);

enum class RgbPacking {
  // Each channel gets the change from the pixel's own Y, U and V, so that what did not change stays
  // exactly as it was.
  kChanges,
  kWhole,  // The result alone makes the pixel.
};

void pack_rgb(Builder& builder, const PictureRef& yuv, const Frame& frame, RgbPacking packing);

}  // namespace fbl
