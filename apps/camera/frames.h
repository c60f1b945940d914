// Conversions of frames between the effect and the outputs.
#pragma once

#include <gst/video/video.h>

#include "handles.h"

namespace camera {

GstVideoInfo info_of(GstSample* frame);

// The width at which its pixels are square.
int square_width(const GstVideoInfo& video);

// A copy of an I420 frame in the limited range, which every player and call assumes. MJPEG has the
// full one, and GStreamer's fast conversions only change its label.
Owned<GstSample> limited_range_copy(GstSample* frame);

// A copy of an I420 frame, in which the columns between two fractions of the width come from
// `other`.
Owned<GstSample> split_screen(GstSample* frame, GstSample* other, double from, double to);

// Converts frames of any size to one format, between black bars where their shapes differ.
class Letterboxer {
 public:
  explicit Letterboxer(const GstVideoInfo& format) : format_(format) {}

  Owned<GstBuffer> fit(GstSample* frame);

 private:
  GstVideoInfo format_;
  GstVideoInfo last_{};
  std::unique_ptr<GstVideoConverter, void (*)(GstVideoConverter*)> converter_{
      nullptr, gst_video_converter_free};
};

}  // namespace camera
