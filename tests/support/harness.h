#pragma once

#include <gst/check/gstharness.h>

#include <functional>
#include <string>
#include <vector>

#include "support/video.h"

namespace fbl::test {

// Starts GStreamer with the plugin that was just built. Critical warnings then abort.
void load_plugin();

// What the elements log at a level, and at those under it, while `action` runs.
std::vector<std::string> logged_during(GstDebugLevel level, const std::function<void()>& action);

// But for v210 and Y410, whose components a Video cannot describe.
std::vector<GstVideoFormat> advertised_formats();

// An element, or a chain of them, between a test's own pads, such as "fastbilateral sigma-s=6".
class Harness {
 public:
  explicit Harness(const std::string& launch);
  ~Harness() {
    gst_bus_set_flushing(bus_.get(), TRUE);  // Its messages hold the element.
    gst_harness_teardown(harness_);
  }
  Harness(const Harness&) = delete;
  Harness& operator=(const Harness&) = delete;

  [[nodiscard]] GstElement* element() const { return harness_->element; }
  [[nodiscard]] GstHarness* get() const { return harness_; }
  void set(const char* property, const std::string& value) const;

  // Sends the caps if they are new.
  void negotiate(const Video& format);

  // Null if nothing came out.
  Owned<GstBuffer> push(Owned<GstBuffer> buffer);

  // Throws if nothing came out. `buffer`, if given, is the video's with more to it.
  Video process(const Video& video, Owned<GstBuffer> buffer = nullptr);

  // The next error on the bus, or "".
  std::string error();

 private:
  GstHarness* harness_;
  Owned<GstBus> bus_;
  Owned<GstCaps> caps_;
};

inline Video through(const std::string& launch, const Video& video) {
  return Harness(launch).process(video);
}

}  // namespace fbl::test
