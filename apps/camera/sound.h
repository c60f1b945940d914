#pragma once

#include <cstdint>

#include "sources.h"

namespace camera {

// The one format that sound has between the pipelines.
inline constexpr const char* kSoundCaps =
    "audio/x-raw,format=S16LE,layout=interleaved,rate=48000,channels=2";

// Captures from a microphone for as long as it exists.
class Microphone {
 public:
  Microphone(const Source& source, Pipeline::Receiver receiver, Pipeline::Handler on_error);

 private:
  // Estimates when sound was captured from when it arrived, which is later by a varying delay.
  GstClockTime smoothed_time(GstClockTime arrival, GstClockTime duration);

  GstClockTime next_ = 0;
  GstClockTime least_delay_ = GST_CLOCK_TIME_NONE;
  GstClockTime watch_start_ = 0;
  Pipeline pipeline_;
};

// Feeds an appsrc one unbroken stream, in which sound lies at its time and silence fills the gaps.
class SoundTrack {
 public:
  SoundTrack(GstElement* entry, GstClockTime start);

  void push(GstSample* sound, GstClockTime time);
  void fill_until(GstClockTime time);

 private:
  [[nodiscard]] std::int64_t position(GstClockTime time) const;
  void write(GstBuffer* buffer);

  GstElement* appsrc_;
  GstClockTime start_;
  std::int64_t written_ = 0;  // Samples.
};

}  // namespace camera
