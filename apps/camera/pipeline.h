#pragma once

#include <list>

#include "handles.h"

namespace camera {

// By the one clock that all the pipelines share.
GstClockTime now();

// As one word of a pipeline's description.
std::string launch_quoted(const std::string& text);

// A pipeline, whose errors and end are reported in the main loop. It stops when it is destroyed.
class Pipeline {
 public:
  // The handler gets null for the end of the stream. It may destroy the pipeline.
  using Handler = std::function<void(const GError*)>;

  // Gets a sample in the streaming thread, with when it was taken or is due.
  using Receiver = std::function<void(GstSample*, GstClockTime)>;

  // Throws if an element is not installed.
  Pipeline(const std::string& description, Handler handler);
  ~Pipeline();
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  [[nodiscard]] GstElement* get() const { return pipeline_.get(); }
  [[nodiscard]] GstBus* bus() const { return GST_ELEMENT_BUS(get()); }

  // It belongs to the pipeline.
  [[nodiscard]] GstElement* element(const char* name) const;

  // Returns false if that fails at once. The handler is told why.
  bool set_state(GstState state);

  void receive(GstElement* appsink, Receiver receiver);

  // Shows each buffer that leaves an element, in the streaming thread.
  void watch(GstElement* element, std::function<void(GstPadProbeInfo*)> watcher);

  // From any thread, has `on_notice` called in the main loop.
  void notify() const;
  Action on_notice;

 private:
  static gboolean report(GstBus* bus, GstMessage* message, gpointer self);

  Handler handler_;
  std::list<Action> receivers_;
  std::list<std::function<void(GstPadProbeInfo*)>> watchers_;
  Owned<GstElement> pipeline_;
};

}  // namespace camera
