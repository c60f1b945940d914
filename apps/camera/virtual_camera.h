#pragma once

#include <filesystem>
#include <vector>

#include "video_output.h"

namespace camera {

// PipeWire's names for our camera. The program's own name goes to the streams that it reads.
inline constexpr const char* kOwnNode = "fastbilateral";
inline constexpr const char* kOwnTitle = "Fastbilateral Camera";

// Those of v4l2loopback that are safe to try, in order:
// `last`, which we fed before, then the idle ones, and then those that a call holds.
std::vector<std::string> loopback_devices(const std::string& last,
                                          const std::filesystem::path& sysfs = "/sys");

// Whether there is any loopback device, or FASTBILATERAL_LOOPBACK describes a sink in its place.
bool has_loopback();

// Offers frames to other programs, through PipeWire and through a loopback device.
class VirtualCamera {
 public:
  // Takes the first of `loopbacks` that no other program feeds, unless there is no list. `on_error`
  // gets a message when either way fails. Throws with one if neither starts.
  VirtualCamera(GstSample* first, const std::optional<std::vector<std::string>>& loopbacks,
                std::function<void(const std::string&)> on_error);

  // From any thread.
  void push(GstSample* frame);

  [[nodiscard]] bool working() const { return pipewire_ || loopback_; }
  [[nodiscard]] const std::string& device() const { return device_; }  // If it took one.

  // Which programs see it, and as what.
  [[nodiscard]] std::string directions() const;

 private:
  void open(std::unique_ptr<VideoOutput>& output, const std::string& sink,
            const GstVideoInfo& format, const std::string& failure);

  std::function<void(const std::string&)> on_error_;
  std::string device_;
  bool busy_ = false;  // There are devices, and other programs feed them all.
  std::mutex mutex_;   // For the outputs.
  std::unique_ptr<VideoOutput> pipewire_;
  std::unique_ptr<VideoOutput> loopback_;
};

}  // namespace camera
