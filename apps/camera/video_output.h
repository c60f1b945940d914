#pragma once

#include <mutex>
#include <optional>
#include <thread>

#include "frames.h"
#include "pipeline.h"

namespace camera {

inline constexpr int kOutputRate = 30;  // Unless the source or the sink has a better one.

// Sends frames through a pipeline of its own, so that neither side's failure stops the other. They
// keep one size and rate, whatever the source does meanwhile: frames are dropped, or the last
// repeats.
class VideoOutput {
 public:
  // `sink` takes raw video. Throws if an element is not installed.
  VideoOutput(const std::string& sink, Pipeline::Handler on_error);

  Pipeline& pipeline() { return pipeline_; }

  // Returns false if the sink cannot be opened, or takes no raw video. If it has a format of its
  // own, as a loopback device that a call holds, that is sent in place of the one that is wanted.
  bool open(const GstVideoInfo& wanted);

  // If no frame comes within `timeout` of when it is due, the last is repeated. `on_tick` is then
  // given the time up to which frames have been sent.
  void start(GstSample* first, GstClockTime time, GstClockTime timeout,
             std::function<void(GstClockTime)> on_tick = {});

  // From any thread. Frames are dropped if the sink falls behind.
  void push(GstSample* frame, GstClockTime time);

  // Sends what is due until then, and the end of the stream.
  void end(GstClockTime time);

 private:
  [[nodiscard]] double position(GstClockTime time) const;
  void send_until(double position);

  Pipeline pipeline_;
  GstElement* appsrc_;
  GstVideoInfo format_{};
  GstClockTime start_ = 0;

  std::mutex mutex_;  // For the next four.
  std::optional<Letterboxer> letterboxer_;
  Owned<GstSample> latest_;
  Owned<GstBuffer> fitted_;  // The latest frame in the output's format, once it has been sent.
  guint64 sent_ = 0;

  std::jthread ticker_;
};

// That frame's size with square pixels, within a limit on its area. Both sides are even.
GstVideoInfo output_format(GstSample* frame, GstVideoFormat format, int most_pixels);

}  // namespace camera
