#pragma once

#include <stdexcept>
#include <string>

#include "support/harness.h"

namespace fbl::test {

// A whole pipeline whose appsinks a test pulls from.
class Pipeline {
 public:
  explicit Pipeline(const std::string& launch) {
    load_plugin();
    pipeline_.reset(GST_ELEMENT(gst_object_ref_sink(gst_parse_launch(launch.c_str(), nullptr))));
    set_state(GST_STATE_PLAYING);
  }
  ~Pipeline() { set_state(GST_STATE_NULL); }
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  [[nodiscard]] GstElement* get() const { return pipeline_.get(); }
  [[nodiscard]] Owned<GstElement> element(const char* name) const {
    return Owned<GstElement>(gst_bin_get_by_name(GST_BIN(get()), name));
  }
  void set_state(GstState state) const { gst_element_set_state(get(), state); }

  // The next frame's first component, and its timestamp if asked for.
  Picture pull(const char* sink, GstClockTime* time = nullptr) const {
    GstSample* sample = nullptr;
    g_signal_emit_by_name(element(sink).get(), "try-pull-sample", 60 * GST_SECOND, &sample);
    if (sample == nullptr) throw std::runtime_error(std::string("no frame reached ") + sink);
    Video video(GST_VIDEO_FORMAT_GRAY8, 1, 1);
    gst_video_info_from_caps(&video.info, gst_sample_get_caps(sample));
    if (time != nullptr) *time = GST_BUFFER_PTS(gst_sample_get_buffer(sample));
    video = video.with_bytes_of(gst_sample_get_buffer(sample));
    gst_sample_unref(sample);
    return video.get();
  }

 private:
  Owned<GstElement> pipeline_;
};

}  // namespace fbl::test
