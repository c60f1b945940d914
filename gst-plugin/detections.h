#pragma once

#include <gst/gst.h>

#include <vector>

#include "base/geometry.h"

namespace fbl::gst {

// Replaces `boxes` with the buffer's regions of interest, and detected objects, of that type.
void read_detections(GstBuffer* buffer, GQuark type, std::vector<Rect>& boxes);

}  // namespace fbl::gst
