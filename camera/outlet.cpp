#include "outlet.h"

#include <gst/app/gstappsrc.h>
#include <gst/video/video.h>

#include <utility>

namespace camera {
namespace {

std::string outlet_line(GstSample* first, const std::string& format, const std::string& sink) {
  GstVideoInfo video;
  gst_video_info_from_caps(&video, gst_sample_get_caps(first));
  const int width = GST_ROUND_UP_2(
      static_cast<int>(gst_util_uint64_scale_int(video.width, video.par_n, video.par_d)));
  return "appsrc name=entry is-live=true do-timestamp=true format=time max-bytes=0 max-buffers=30 "
         "leaky-type=downstream ! "
         "videoscale ! videoconvert ! video/x-raw,pixel-aspect-ratio=1/1,format=" +
         format + ",width=" + std::to_string(width) +
         ",height=" + std::to_string(GST_ROUND_UP_2(video.height)) + " ! " + sink;
}

}  // namespace

Outlet::Outlet(GstSample* first, const std::string& format, const std::string& sink,
               Pipeline::Handler on_error)
    : pipeline_(outlet_line(first, format, sink), std::move(on_error)),
      entry_(pipeline_.element("entry")) {
  gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING);
}

void Outlet::push(GstSample* frame) const {
  // A deep copy, since a camera may have only a few buffers.
  const Owned<GstBuffer> buffer(gst_buffer_copy_deep(gst_sample_get_buffer(frame)));
  GST_BUFFER_PTS(buffer.get()) = GST_BUFFER_DTS(buffer.get()) = GST_BUFFER_DURATION(buffer.get()) =
      GST_CLOCK_TIME_NONE;
  const Owned<GstCaps> caps(gst_caps_copy(gst_sample_get_caps(frame)));
  gst_caps_set_simple(caps.get(), "framerate", GST_TYPE_FRACTION, 30, 1, nullptr);
  gst_app_src_push_sample(
      GST_APP_SRC(entry_),
      Owned<GstSample>(gst_sample_new(buffer.get(), caps.get(), nullptr, nullptr)).get());
}

bool Outlet::finish() const {
  gst_app_src_end_of_stream(GST_APP_SRC(entry_));
  const Owned<GstMessage> end(
      gst_bus_timed_pop_filtered(pipeline_.bus(), 10 * GST_SECOND,
                                 static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR)));
  return end && GST_MESSAGE_TYPE(end.get()) == GST_MESSAGE_EOS;
}

}  // namespace camera
