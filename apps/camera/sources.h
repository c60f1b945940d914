#pragma once

#include <optional>
#include <vector>

#include "modes.h"
#include "pipeline.h"

namespace camera {

// The first of those properties that the device has, or else empty.
std::string device_property(GstDevice* device, std::initializer_list<const char*> keys);

// A camera, a microphone or a file.
struct Source {
  // In order of how likely each is to show the user's face. The last may be a shared screen, so it
  // is opened only when the user picks it.
  enum class Kind { kOrdinary, kLoopback, kInfrared, kNotACamera };

  std::string name;
  std::string factory;   // Its GStreamer element,
  std::string property;  // and what picks it among its kind, if anything does.
  std::string value;
  bool live = true;
  std::vector<Mode> modes{};  // If they are known.
  Kind kind = Kind::kOrdinary;

  static Source at(const std::string& path);
  static Source of(GstDevice* device);

  // Sets up its element, which the pipeline calls "source".
  void set_up(Pipeline& pipeline) const;

  // Up to decoded frames, for gst-launch.
  [[nodiscard]] std::string launch_line(const std::optional<Mode>& mode) const;

  // What to tell the user when it fails. The error may be null if it had frames.
  [[nodiscard]] std::string advice(const GError* error, bool had_frames) const;

  bool operator==(const Source& other) const {
    return factory == other.factory && value == other.value &&
           (name == other.name || !value.empty());
  }
};

// That mode, or else whatever there is in system memory.
std::string camera_caps(const std::optional<Mode>& mode);

}  // namespace camera
