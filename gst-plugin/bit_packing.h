#pragma once

#include <gst/video/video.h>

#include "base/memory.h"
#include "image/frame.h"

namespace fbl::gst {

// v210 and Y410 pack 10-bit samples into 32-bit words, so no plane can describe one component.
bool is_bit_packed(GstVideoFormat format);

// The words of such a frame, as a plane of bytes.
Plane packed_bytes(const GstVideoFrame& mapped);

// Sets the frame's planes, and any alpha, to copies of the components in `memory`.
void unpack_bits(const GstVideoFrame& mapped, Buffer& memory, Frame& frame);

// Writes those planes back. Alpha and padding stay as they are.
void pack_bits(const Frame& frame, const GstVideoFrame& mapped);

}  // namespace fbl::gst
