#pragma once

#include <set>

#include "sources.h"

namespace camera {

// The cameras and microphones that are plugged in.
//
// Its monitor runs until the program ends, because PipeWire's provider cannot be stopped safely. In
// 0.3.65 that frees what its own thread is still using, and keeps pointers to freed devices.
class Devices {
 public:
  explicit Devices(Action on_change);
  ~Devices();
  Devices(const Devices&) = delete;
  Devices& operator=(const Devices&) = delete;

  // Those that are likely to show the user come first.
  [[nodiscard]] std::vector<Source> cameras() const;
  [[nodiscard]] std::vector<Source> microphones() const { return list("Audio/Source"); }

 private:
  void notice(GstMessage* message);
  [[nodiscard]] std::vector<Source> list(const char* classes) const;

  Timer settler_;
  GstDeviceMonitor* monitor_;
  Owned<GstBus> bus_;
  bool started_;
  std::set<std::string> gone_;  // The provider of PipeWire 1.4 goes on listing a default device.
};

}  // namespace camera
