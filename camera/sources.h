#pragma once

#include <functional>
#include <string>
#include <vector>

#include "pipeline.h"

namespace camera {

// A camera or a file.
struct Source {
  std::string name;
  std::string factory;   // Its GStreamer element,
  std::string property;  // and what picks it among its kind, if anything does.
  std::string value;
  bool live;

  static Source at(const std::string& path);

  // Up to decoded frames, for gst-launch.
  [[nodiscard]] std::string launch_line() const;

  // What to tell the user when it fails.
  [[nodiscard]] std::string advice(const GError& error, bool had_frames) const;

  bool operator==(const Source&) const = default;
};

// MJPEG if the camera has it, or else raw frames in system memory.
inline constexpr const char* kCameraCaps = "image/jpeg;video/x-raw";

// The cameras that are plugged in.
class Cameras {
 public:
  explicit Cameras(std::function<void()> on_change);
  ~Cameras();
  Cameras(const Cameras&) = delete;
  Cameras& operator=(const Cameras&) = delete;

  [[nodiscard]] std::vector<Source> list() const;

 private:
  std::function<void()> on_change_;
  Owned<GstDeviceMonitor> monitor_;
  Owned<GstBus> bus_;
  bool started_;
};

}  // namespace camera
