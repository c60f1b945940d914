#include "sound.h"

#include <gst/app/gstappsrc.h>

#include <algorithm>
#include <utility>

namespace camera {
namespace {

constexpr int kSampleRate = 48000;
constexpr gsize kSampleBytes = 4;

// Correcting a smaller drift would be more audible than the drift is visible.
constexpr GstClockTime kSlip = 12 * GST_MSECOND;

GstClockTime duration_of(gsize bytes) {
  return gst_util_uint64_scale_int(bytes / kSampleBytes, GST_SECOND, kSampleRate);
}

}  // namespace

Microphone::Microphone(const Source& source, Pipeline::Receiver receiver,
                       Pipeline::Handler on_error)
    : pipeline_(source.factory + " name=source ! audioconvert ! audioresample ! " + kSoundCaps +
                    " ! appsink name=sound sync=false async=false",
                std::move(on_error)) {
  source.set_up(pipeline_);
  pipeline_.receive(pipeline_.element("sound"), [this, receiver = std::move(receiver)](
                                                    GstSample* sound, GstClockTime time) {
    const GstClockTime duration = duration_of(gst_buffer_get_size(gst_sample_get_buffer(sound)));
    receiver(sound, smoothed_time(std::min(time, now() - duration), duration));
  });
  pipeline_.set_state(GST_STATE_PLAYING);
}

GstClockTime Microphone::smoothed_time(GstClockTime arrival, GstClockTime duration) {
  // A delay that lasts this long means that sound was lost.
  constexpr GstClockTime kWatch = 400 * GST_MSECOND;
  if (next_ == 0 || arrival < next_) next_ = arrival;
  least_delay_ = std::min(least_delay_, arrival - next_);
  if (arrival > watch_start_ + kWatch) {
    next_ += std::exchange(least_delay_, GST_CLOCK_TIME_NONE);
    watch_start_ = arrival;
  }
  return std::exchange(next_, next_ + duration);
}

SoundTrack::SoundTrack(GstElement* entry, GstClockTime start) : appsrc_(entry), start_(start) {
  gst_app_src_set_caps(GST_APP_SRC(entry), Owned<GstCaps>(gst_caps_from_string(kSoundCaps)).get());
}

std::int64_t SoundTrack::position(GstClockTime time) const {
  // AAC's first frame. A file in fragments cannot say to skip it.
  constexpr int kEncoderDelay = 1024;
  return GST_CLOCK_DIFF(start_, time) / GST_USECOND * kSampleRate / G_USEC_PER_SEC - kEncoderDelay;
}

void SoundTrack::write(GstBuffer* buffer) {
  const gsize bytes = gst_buffer_get_size(buffer);
  GST_BUFFER_PTS(buffer) = duration_of(written_ * kSampleBytes);
  GST_BUFFER_DURATION(buffer) = duration_of(bytes);
  written_ += static_cast<std::int64_t>(bytes / kSampleBytes);
  gst_app_src_push_buffer(GST_APP_SRC(appsrc_), buffer);
}

void SoundTrack::fill_until(GstClockTime time) {
  if (position(time) <= written_) return;
  const gsize bytes = (position(time) - written_) * kSampleBytes;
  write(gst_buffer_new_wrapped(g_malloc0(bytes), bytes));
}

void SoundTrack::push(GstSample* sound, GstClockTime time) {
  if (position(time - kSlip) > written_) fill_until(time);
  const gsize skipped =
      position(time + kSlip) < written_ ? (written_ - position(time)) * kSampleBytes : 0;
  GstBuffer* buffer = gst_sample_get_buffer(sound);
  const gsize bytes = gst_buffer_get_size(buffer);
  if (skipped >= bytes) return;
  write(gst_buffer_copy_region(
      buffer, static_cast<GstBufferCopyFlags>(GST_BUFFER_COPY_MEMORY | GST_BUFFER_COPY_DEEP),
      skipped, bytes - skipped));
}

}  // namespace camera
