// ToneMapper as an element of the application's own. GStreamer's converters do no tone mapping.
#pragma once

#include <gst/gst.h>

namespace camera {

// Whether the caps are of raw video in PQ or HLG.
bool is_hdr(const GstCaps* caps);

// A bin from any such video to I420 in BT.709. The reference is floating.
GstElement* new_tone_map_bin();

}  // namespace camera
