#pragma once

#include <optional>
#include <span>
#include <vector>

#include "handles.h"

namespace camera {

// A size and rate that a camera offers.
struct Mode {
  int width = 0;
  int height = 0;
  int frames = 0;
  int seconds = 1;
  std::string format;  // Of raw video. Empty for MJPEG.

  [[nodiscard]] double rate() const { return static_cast<double>(frames) / seconds; }
  [[nodiscard]] bool grey() const { return format.starts_with("GRAY"); }
  [[nodiscard]] std::string caps() const;
  [[nodiscard]] std::string key() const;    // For the settings: 1280x720@30/1.
  [[nodiscard]] std::string title() const;  // For people.
};

// Each size and rate once, in its best format, from the largest and fastest.
std::vector<Mode> modes_of(const GstCaps* caps);

// The one with that key, or else the largest up to 1080p that gives about 30 frames a second.
std::optional<Mode> choose_mode(std::span<const Mode> modes, const std::string& key);

}  // namespace camera
