#pragma once

#include <gst/gst.h>

#include <functional>
#include <memory>
#include <stdexcept>
#include <string>

namespace camera {

struct Release {
  void operator()(GstSample* sample) const { gst_sample_unref(sample); }
  void operator()(GstCaps* caps) const { gst_caps_unref(caps); }
  void operator()(GstBuffer* buffer) const { gst_buffer_unref(buffer); }
  void operator()(GstMessage* message) const { gst_message_unref(message); }
  void operator()(GError* error) const { g_error_free(error); }
  void operator()(void* object) const { g_object_unref(object); }
};
template <typename T>
using Owned = std::unique_ptr<T, Release>;

// Frees a string of GLib's. Null is empty.
inline std::string take(gchar* text) {
  std::string copy = text == nullptr ? "" : text;
  g_free(text);
  return copy;
}

// A pipeline, whose errors and end are reported in the main loop. It stops when it is destroyed.
class Pipeline {
 public:
  // The handler gets null for the end of the stream. It may destroy the pipeline.
  using Handler = std::function<void(const GError*)>;

  Pipeline(const std::string& description, Handler handler) : handler_(std::move(handler)) {
    GError* error = nullptr;
    GstElement* made =
        gst_parse_launch_full(description.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error);
    const Owned<GError> failure(error);
    if (made == nullptr) {
      throw std::runtime_error(
          std::string("GStreamer says: ") + error->message +
          ". Install this plugin, gstreamer1.0-gtk3, and GStreamer's base, good and ugly plugins.");
    }
    pipeline_.reset(GST_ELEMENT(gst_object_ref_sink(made)));
    gst_bus_add_watch(bus(), report, this);
  }
  ~Pipeline() {
    gst_element_set_state(get(), GST_STATE_NULL);
    gst_bus_remove_watch(bus());
  }
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  [[nodiscard]] GstElement* get() const { return pipeline_.get(); }
  [[nodiscard]] GstBus* bus() const { return GST_ELEMENT_BUS(get()); }

  // It belongs to the pipeline.
  [[nodiscard]] GstElement* element(const char* name) const {
    GstElement* found = gst_bin_get_by_name(GST_BIN(get()), name);
    gst_object_unref(found);
    return found;
  }

 private:
  static gboolean report(GstBus* /*bus*/, GstMessage* message, gpointer self) {
    GError* error = nullptr;
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR)
      gst_message_parse_error(message, &error, nullptr);
    const Owned<GError> failure(error);
    if (error != nullptr || GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS)
      Handler(static_cast<Pipeline*>(self)->handler_)(error);
    return G_SOURCE_CONTINUE;
  }

  Handler handler_;
  Owned<GstElement> pipeline_;
};

}  // namespace camera
