#pragma once

#include <set>

#include "sources.h"

namespace camera {

// The cameras and microphones that are plugged in.
//
// It asks GStreamer's device providers directly. Before 1.24.12, GstDeviceMonitor crashes when a
// provider removes a device that it has already replaced, as PipeWire 1.4's does with a default
// one.
//
// The providers run until the program ends, because PipeWire's cannot be stopped safely. In 0.3.65
// that frees what its own thread is still using, and keeps pointers to freed devices.
class Devices {
 public:
  explicit Devices(Action on_change);
  ~Devices();
  Devices(const Devices&) = delete;
  Devices& operator=(const Devices&) = delete;

  // Those that are likely to show the user come first.
  [[nodiscard]] std::vector<Source> cameras() const;

  // With a sound server, the first stands for whichever is the desktop's default.
  [[nodiscard]] std::vector<Source> microphones() const;

 private:
  void notice(GstMessage* message);
  [[nodiscard]] bool hidden(GstDeviceProvider* provider) const;
  [[nodiscard]] std::vector<Owned<GstDevice>> all_devices() const;
  [[nodiscard]] std::vector<Source> list(const char* classes) const;

  Timer debounce_timer_;
  std::vector<GstDeviceProvider*> providers_;
  std::set<std::string> gone_;  // The provider of PipeWire 1.4 goes on listing a default device.
};

}  // namespace camera
