// Ownership of GLib's and GStreamer's objects, and their signals.
#pragma once

#include <gst/gst.h>

#include <functional>
#include <memory>
#include <string>

namespace camera {

struct Unref {
  void operator()(GstSample* sample) const { gst_sample_unref(sample); }
  void operator()(GstCaps* caps) const { gst_caps_unref(caps); }
  void operator()(GstBuffer* buffer) const { gst_buffer_unref(buffer); }
  void operator()(GstMessage* message) const { gst_message_unref(message); }
  void operator()(GstStructure* structure) const { gst_structure_free(structure); }
  void operator()(GError* error) const { g_error_free(error); }
  void operator()(GKeyFile* file) const { g_key_file_unref(file); }
  void operator()(void* object) const { g_object_unref(object); }
};
template <typename T>
using Owned = std::unique_ptr<T, Unref>;

// Frees a string of GLib's. Null is empty.
inline std::string take_string(gchar* text) {
  std::string copy = text == nullptr ? "" : text;
  g_free(text);
  return copy;
}

using Action = std::function<void()>;

// Calls `action` on a signal, whose arguments it does not need.
inline void on_signal(gpointer object, const char* signal, Action action) {
  g_signal_connect_data(
      object, signal, G_CALLBACK(+[](Action* held) { (*held)(); }), new Action(std::move(action)),
      [](gpointer held, GClosure*) { delete static_cast<Action*>(held); }, G_CONNECT_SWAPPED);
}

// Calls its action in the main loop, once, a while after it is first asked to.
class Timer {
 public:
  Timer(guint milliseconds, Action action) : delay_(milliseconds), action_(std::move(action)) {}
  ~Timer() {
    if (source_ != 0) g_source_remove(source_);
  }
  Timer(const Timer&) = delete;
  Timer& operator=(const Timer&) = delete;

  void start() {
    const GSourceFunc run = [](gpointer self) -> gboolean {
      static_cast<Timer*>(self)->source_ = 0;
      static_cast<Timer*>(self)->action_();
      return G_SOURCE_REMOVE;
    };
    if (source_ == 0) source_ = g_timeout_add(delay_, run, this);
  }

 private:
  guint delay_;
  Action action_;
  guint source_ = 0;
};

}  // namespace camera
