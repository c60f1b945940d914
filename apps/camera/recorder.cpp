#include "recorder.h"

#include <gst/app/gstappsrc.h>
#include <unistd.h>

#include <stdexcept>

#include "files.h"

namespace camera {
namespace {

// In fragments, so that what was written plays however the recording ends.
constexpr const char* kVideo =
    "x264enc pass=qual vbv-buf-capacity=0 speed-preset=veryfast tune=zerolatency key-int-max=30 ! "
    "queue max-size-time=3000000000 max-size-bytes=0 ! mp4mux name=muxer fragment-duration=500 ! "
    "filesink name=file sync=false async=false buffer-mode=unbuffered";
constexpr const char* kSound =
    " appsrc name=sound is-live=true format=time max-bytes=0 ! audioconvert ! "
    "avenc_aac bitrate=160000 ! muxer.";

// Frames and sound that are no later than this still lie at their own time.
constexpr GstClockTime kPatience = 500 * GST_MSECOND;

GstVideoInfo recording_format(GstSample* first) {
  constexpr int kMostPixels = 3840 * 2160;
  constexpr int kMostStillPixels = 1920 * 1080;  // Larger photographs would outrun the encoder.
  constexpr double kSlowest = 23.9;
  constexpr double kFastest = 60.1;
  const GstVideoInfo own = info_of(first);
  GstVideoInfo video =
      output_format(first, GST_VIDEO_FORMAT_I420, own.fps_n == 0 ? kMostStillPixels : kMostPixels);
  if (own.fps_n >= kSlowest * own.fps_d && own.fps_n <= kFastest * own.fps_d) {
    video.fps_n = own.fps_n;
    video.fps_d = own.fps_d;
  }
  return video;
}

}  // namespace

Recorder::Recorder(GstSample* first, GstClockTime time, bool with_sound,
                   const Pipeline::Handler& on_error)
    : output_(std::make_unique<VideoOutput>(std::string(kVideo) + (with_sound ? kSound : ""),
                                            on_error)) {
  path_ = create_file(G_USER_DIRECTORY_VIDEOS, ".mp4");
  g_object_set(output_->pipeline().element("file"), "location", path_.c_str(), nullptr);
  if (!output_->open(recording_format(first))) {
    unlink(path_.c_str());
    throw std::runtime_error("Cannot start a recording in " + path_);
  }
  // Starting at a frame of the source puts the later ones in the middle of the recording's frame
  // intervals, so that jitter drops none.
  const GstClockTime start = time + kPatience / 2 > now() ? time : now();
  if (with_sound) track_.emplace(output_->pipeline().element("sound"), start);
  output_->start(first, start, kPatience, [this](GstClockTime overdue) { fill_sound(overdue); });
}

void Recorder::push_sound(GstSample* sound, GstClockTime time) {
  const std::lock_guard lock(mutex_);
  if (track_) track_->push(sound, time);
}

void Recorder::fill_sound(GstClockTime time) {
  const std::lock_guard lock(mutex_);
  if (track_) track_->fill_until(time);
}

bool Recorder::finish() {
  const GstClockTime end = now();
  output_->end(end);
  fill_sound(end);
  if (track_) gst_app_src_end_of_stream(GST_APP_SRC(output_->pipeline().element("sound")));
  const Owned<GstMessage> last(
      gst_bus_timed_pop_filtered(output_->pipeline().bus(), 10 * GST_SECOND,
                                 static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR)));
  return last && GST_MESSAGE_TYPE(last.get()) == GST_MESSAGE_EOS;
}

}  // namespace camera
