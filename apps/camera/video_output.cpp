#include "video_output.h"

#include <gst/app/gstappsrc.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <utility>

namespace camera {
namespace {

// In frames. Over a half, so that a source's jitter does not drop one frame and repeat the next.
constexpr double kSlack = 0.65;

// The wanted caps, but for what the sink insists on.
Owned<GstCaps> nearest_caps(GstCaps* offered, const GstVideoInfo& wanted) {
  Owned<GstCaps> caps(gst_video_info_to_caps(&wanted));
  const Owned<GstStructure> own(gst_structure_copy(gst_caps_get_structure(caps.get(), 0)));
  caps.reset(
      gst_caps_intersect(offered, Owned<GstCaps>(gst_caps_new_empty_simple("video/x-raw")).get()));
  if (gst_caps_is_empty(caps.get())) return nullptr;
  for (const char* field : {"format", "width", "height", "framerate", "colorimetry",
                            "pixel-aspect-ratio", "interlace-mode"}) {
    const Owned<GstCaps> one(gst_caps_new_empty_simple("video/x-raw"));
    gst_caps_set_value(one.get(), field, gst_structure_get_value(own.get(), field));
    if (gst_caps_can_intersect(caps.get(), one.get()))
      caps.reset(gst_caps_intersect(caps.get(), one.get()));
  }
  caps.reset(gst_caps_make_writable(gst_caps_truncate(caps.release())));
  GstStructure* first = gst_caps_get_structure(caps.get(), 0);
  gst_structure_fixate_field_nearest_int(first, "width", wanted.width);
  gst_structure_fixate_field_nearest_int(first, "height", wanted.height);
  gst_structure_fixate_field_nearest_fraction(first, "framerate", wanted.fps_n, wanted.fps_d);
  return Owned<GstCaps>(gst_caps_fixate(caps.release()));
}

}  // namespace

GstVideoInfo output_format(GstSample* frame, GstVideoFormat format, int most_pixels) {
  const GstVideoInfo own = info_of(frame);
  const double scale = std::min(1.0, std::sqrt(1.0 * most_pixels / square_width(own) / own.height));
  const auto side = [=](int length) {
    return std::max(2, GST_ROUND_UP_2(static_cast<int>(scale * length)));
  };
  GstVideoInfo video;
  gst_video_info_set_format(&video, format, side(square_width(own)), side(own.height));
  gst_video_colorimetry_from_string(&video.colorimetry,
                                    own.colorimetry.matrix == GST_VIDEO_COLOR_MATRIX_BT601
                                        ? GST_VIDEO_COLORIMETRY_BT601
                                        : GST_VIDEO_COLORIMETRY_BT709);
  video.chroma_site = own.chroma_site;
  video.fps_n = kOutputRate;
  return video;
}

// The latency is only for sinks that keep time themselves.
VideoOutput::VideoOutput(const std::string& sink, Pipeline::Handler on_error)
    : pipeline_(
          "appsrc name=entry is-live=true format=time min-latency=100000000 max-bytes=0 "
          "leaky-type=downstream ! " +
              sink,
          std::move(on_error)),
      appsrc_(pipeline_.element("entry")) {}

bool VideoOutput::open(const GstVideoInfo& wanted) {
  if (!pipeline_.set_state(GST_STATE_READY)) return false;
  const Owned<GstCaps> offered(gst_pad_peer_query_caps(
      Owned<GstPad>(gst_element_get_static_pad(appsrc_, "src")).get(), nullptr));
  const Owned<GstCaps> caps = nearest_caps(offered.get(), wanted);
  if (!caps || !gst_video_info_from_caps(&format_, caps.get())) return false;
  if (format_.fps_n == 0) {
    format_.fps_n = wanted.fps_n;
    format_.fps_d = wanted.fps_d;
  }
  format_.chroma_site = wanted.chroma_site;
  gst_app_src_set_caps(GST_APP_SRC(appsrc_), caps.get());
  letterboxer_.emplace(format_);
  return true;
}

void VideoOutput::start(GstSample* first, GstClockTime time, GstClockTime timeout,
                        std::function<void(GstClockTime)> on_tick) {
  start_ = time;
  // The queue has room for the repeats that a late frame causes, and no more, to keep the delay
  // short.
  gst_app_src_set_max_buffers(GST_APP_SRC(appsrc_), 2 * std::lround(position(time + timeout)));
  pipeline_.set_state(GST_STATE_PLAYING);
  push(first, time);
  ticker_ =
      std::jthread([this, timeout, on_tick = std::move(on_tick)](const std::stop_token& stop) {
        constexpr std::chrono::milliseconds kTick(8);
        for (; !stop.stop_requested(); std::this_thread::sleep_for(kTick)) {
          const GstClockTime overdue = now() - timeout;
          if (on_tick) on_tick(overdue);
          const std::lock_guard lock(mutex_);
          send_until(position(overdue));
        }
      });
}

double VideoOutput::position(GstClockTime time) const {
  return static_cast<double>(GST_CLOCK_DIFF(start_, time)) / GST_SECOND * format_.fps_n /
         format_.fps_d;
}

void VideoOutput::send_until(double position) {
  const auto time_of = [&](guint64 frame) {
    return gst_util_uint64_scale(frame, format_.fps_d * GST_SECOND, format_.fps_n);
  };
  for (; latest_ && static_cast<double>(sent_) < position; ++sent_) {
    if (!fitted_ && letterboxer_) fitted_ = letterboxer_->fit(latest_.get());
    if (!fitted_) continue;
    GstBuffer* buffer = gst_buffer_copy(fitted_.get());
    GST_BUFFER_PTS(buffer) = time_of(sent_);
    GST_BUFFER_DURATION(buffer) = time_of(sent_ + 1) - time_of(sent_);
    gst_app_src_push_buffer(GST_APP_SRC(appsrc_), buffer);
  }
}

void VideoOutput::push(GstSample* frame, GstClockTime time) {
  const std::lock_guard lock(mutex_);
  send_until(position(time) - kSlack);
  latest_.reset(gst_sample_ref(frame));
  fitted_.reset();
  send_until(std::min(position(time) + kSlack, static_cast<double>(sent_ + 1)));
}

void VideoOutput::end(GstClockTime time) {
  ticker_ = {};
  const std::lock_guard lock(mutex_);
  send_until(position(time));
  gst_app_src_end_of_stream(GST_APP_SRC(appsrc_));
}

}  // namespace camera
