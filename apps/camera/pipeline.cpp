#include "pipeline.h"

#include <gst/app/gstappsink.h>

#include <algorithm>
#include <stdexcept>

namespace camera {

GstClockTime now() { return gst_clock_get_time(Owned<GstClock>(gst_system_clock_obtain()).get()); }

std::string launch_quoted(const std::string& text) {
  std::string result = "\"";
  for (const char letter : text)
    result += letter == '"' || letter == '\\' ? std::string{'\\', letter} : std::string{letter};
  return result + '"';
}

Pipeline::Pipeline(const std::string& description, Handler handler) : handler_(std::move(handler)) {
  GError* error = nullptr;
  GstElement* made =
      gst_parse_launch_full(description.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error);
  const Owned<GError> failure(error);
  if (made == nullptr) {
    throw std::runtime_error(std::string("GStreamer says: ") + error->message +
                             ". Install this plugin, and GStreamer's base, "
                             "good, ugly and libav plugins.");
  }
  pipeline_.reset(GST_ELEMENT(gst_object_ref_sink(made)));
  gst_pipeline_use_clock(GST_PIPELINE(get()), Owned<GstClock>(gst_system_clock_obtain()).get());
  gst_bus_add_watch(bus(), report, this);
}

Pipeline::~Pipeline() {
  set_state(GST_STATE_NULL);
  gst_bus_remove_watch(bus());
}

GstElement* Pipeline::element(const char* name) const {
  GstElement* found = gst_bin_get_by_name(GST_BIN(get()), name);
  gst_object_unref(found);
  return found;
}

// NOLINTNEXTLINE(readability-make-member-function-const): it changes what the pointer leads to.
bool Pipeline::set_state(GstState state) {
  return gst_element_set_state(get(), state) != GST_STATE_CHANGE_FAILURE;
}

void Pipeline::receive(GstElement* appsink, Receiver receiver) {
  Action& pull = receivers_.emplace_back([appsink, receiver = std::move(receiver)] {
    const Owned<GstSample> sample(gst_app_sink_pull_sample(GST_APP_SINK(appsink)));
    if (!sample) return;
    const GstClockTime running =
        gst_segment_to_running_time(gst_sample_get_segment(sample.get()), GST_FORMAT_TIME,
                                    GST_BUFFER_PTS(gst_sample_get_buffer(sample.get())));
    const GstClockTime arrival = now();
    receiver(sample.get(), GST_CLOCK_TIME_IS_VALID(running)
                               ? std::min(gst_element_get_base_time(appsink) + running, arrival)
                               : arrival);
  });
  GstAppSinkCallbacks callbacks{};
  callbacks.new_sample = [](GstAppSink*, gpointer action) {
    (*static_cast<Action*>(action))();
    return GST_FLOW_OK;
  };
  gst_app_sink_set_callbacks(GST_APP_SINK(appsink), &callbacks, &pull, nullptr);
}

void Pipeline::watch(GstElement* element, std::function<void(GstPadProbeInfo*)> watcher) {
  gst_pad_add_probe(
      Owned<GstPad>(gst_element_get_static_pad(element, "src")).get(), GST_PAD_PROBE_TYPE_BUFFER,
      [](GstPad*, GstPadProbeInfo* info, gpointer held) {
        (*static_cast<decltype(watcher)*>(held))(info);
        return GST_PAD_PROBE_OK;
      },
      &watchers_.emplace_back(std::move(watcher)), nullptr);
}

void Pipeline::notify() const {
  gst_bus_post(bus(),
               gst_message_new_application(GST_OBJECT(get()), gst_structure_new_empty("notice")));
}

gboolean Pipeline::report(GstBus* /*bus*/, GstMessage* message, gpointer self) {
  const auto* pipeline = static_cast<Pipeline*>(self);
  GError* error = nullptr;
  if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR)
    gst_message_parse_error(message, &error, nullptr);
  const Owned<GError> failure(error);
  if (error != nullptr || GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS) {
    Handler(pipeline->handler_)(error);
  } else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_APPLICATION && pipeline->on_notice) {
    Action(pipeline->on_notice)();
  }
  return G_SOURCE_CONTINUE;
}

}  // namespace camera
