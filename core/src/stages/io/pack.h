#pragma once

#include <span>

#include "image/frame.h"
#include "stages/io/rgb.h"
#include "stages/picture_ref.h"

namespace fbl {

// These store a result in the caller's planes, to which the stages keep references. Where it can,
// the stage that makes the result writes straight into them.

// Into the frame that it was unpacked from.
void pack_frame(Builder& builder, const PictureRef& result, const Frame& frame, RgbPacking packing);

// The last channels, one into each of up to three planes.
void pack_planes(Builder& builder, const PictureRef& result, std::span<const Plane> planes);

}  // namespace fbl
