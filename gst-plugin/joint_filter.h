#pragma once

#include <gst/video/video.h>

#include <vector>

#include "api/filter.h"

namespace fbl::gst {

struct JointSettings {
  JointSettings();

  Options options;
  bool zero_is_missing = false;
  int threads = 0;
};

// A buffer, and what its pad's caps were when it came.
struct VideoBuffer {
  GstBuffer* buffer;
  const GstVideoInfo& info;
};

// The pixel work of fastjointbilateral: filters a mask or a depth map through a video frame.
class JointFilter {
 public:
  // Throws if a buffer does not hold its frame.
  void apply(const JointSettings& settings, const VideoBuffer& source, const VideoBuffer& guide,
             const VideoBuffer& output);

  void reset_history() {
    filter_.reset_history();
    sigma_depth_ = 0;
  }

 private:
  Plane mark_measured(const Plane& depth);
  double choose_sigma_depth(const Plane& depth);

  Filter filter_;
  Buffer unpacked_guide_;
  std::vector<std::uint8_t> measured_;
  double sigma_depth_ = 0;
};

}  // namespace fbl::gst
