#include "support/harness.h"

#include <stdexcept>

#include "base/memory.h"

#ifdef FBL_ASAN
#include <sanitizer/lsan_interface.h>

// Before 2.76, GLib gives each thread a cache of slices, which may be lost as the thread ends. GLib
// has no frame pointers, so a suppression cannot name its allocator, and only its size tells it.
extern "C" void __sanitizer_malloc_hook(const volatile void* memory, std::size_t size) {
  constexpr std::size_t kSliceCacheBytes = 2032;  // Two pointers, and 2 x 63 magazines.
  if (!GLIB_CHECK_VERSION(2, 76, 0) && size == kSliceCacheBytes)
    __lsan_ignore_object(const_cast<const void*>(memory));
}
#endif

namespace fbl::test {
namespace {

std::string take_message(GError* error) {
  std::string text = error->message;
  g_error_free(error);
  return text;
}

// GStreamer leaks each old list of log functions on purpose, since another thread may be in it.
// gst_init makes the first list.
#ifdef FBL_ASAN
using IgnoredLeaks = __lsan::ScopedDisabler;
#else
struct IgnoredLeaks {};
#endif

void start_gstreamer() {
  [[maybe_unused]] const IgnoredLeaks ignored;
  gst_init(nullptr, nullptr);
}

void replace_log_function(GstLogFunction old_function, GstLogFunction function, gpointer data) {
  [[maybe_unused]] const IgnoredLeaks ignored;
  gst_debug_remove_log_function(old_function);
  gst_debug_add_log_function(function, data, nullptr);
}

}  // namespace

void load_plugin() {
  if (gst_is_initialized()) return;
  start_gstreamer();
  g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL);
  GError* error = nullptr;
  const Owned<GstPlugin> plugin(gst_plugin_load_file(FBL_PLUGIN_FILE, &error));
  if (!plugin) throw std::runtime_error(take_message(error));
}

std::vector<std::string> logged_during(GstDebugLevel level, const std::function<void()>& action) {
  std::vector<std::string> lines;
  const GstLogFunction collect = [](GstDebugCategory*, GstDebugLevel, const gchar*, const gchar*,
                                    gint, GObject*, GstDebugMessage* message, gpointer data) {
    static_cast<std::vector<std::string>*>(data)->emplace_back(gst_debug_message_get(message));
  };
  replace_log_function(gst_debug_log_default, collect, &lines);
  gst_debug_set_threshold_for_name("fastbilateral", level);
  action();
  gst_debug_unset_threshold_for_name("fastbilateral");
  replace_log_function(collect, gst_debug_log_default, nullptr);
  return lines;
}

std::vector<GstVideoFormat> advertised_formats() {
  const Harness harness("fastbilateral");
  const Owned<GstPad> pad(gst_element_get_static_pad(harness.element(), "sink"));
  const Owned<GstCaps> caps(gst_pad_get_pad_template_caps(pad.get()));
  const GValue* list = gst_structure_get_value(gst_caps_get_structure(caps.get(), 0), "format");
  std::vector<GstVideoFormat> formats;
  for (guint i = 0; i < gst_value_list_get_size(list); ++i) {
    const GstVideoFormat format =
        gst_video_format_from_string(g_value_get_string(gst_value_list_get_value(list, i)));
    if (format != GST_VIDEO_FORMAT_v210 && format != GST_VIDEO_FORMAT_Y410)
      formats.push_back(format);
  }
  return formats;
}

Harness::Harness(const std::string& launch) {
  load_plugin();
  GError* error = nullptr;
  const bool is_chain = launch.find('!') != std::string::npos;
  GstElement* parsed = is_chain ? gst_parse_bin_from_description(launch.c_str(), TRUE, &error)
                                : gst_parse_launch(launch.c_str(), &error);
  if (error != nullptr) throw std::runtime_error(take_message(error));
  const Owned<GstElement> element(GST_ELEMENT(gst_object_ref_sink(parsed)));
  bus_.reset(gst_bus_new());
  gst_element_set_bus(element.get(), bus_.get());
  harness_ = gst_harness_new_with_element(element.get(), "sink", "src");
}

void Harness::set(const char* property, const std::string& value) const {
  gst_util_set_object_arg(G_OBJECT(element()), property, value.c_str());
}

void Harness::negotiate(const Video& format) {
  Owned<GstCaps> caps = format.caps();
  if (caps_ && gst_caps_is_equal(caps.get(), caps_.get())) return;
  gst_harness_set_src_caps(harness_, gst_caps_ref(caps.get()));
  caps_ = std::move(caps);
}

Owned<GstBuffer> Harness::push(Owned<GstBuffer> buffer) {
  gst_harness_push(harness_, buffer.release());
  return Owned<GstBuffer>(gst_harness_try_pull(harness_));
}

Video Harness::process(const Video& video, Owned<GstBuffer> buffer) {
  negotiate(video);
  const Owned<GstBuffer> output = push(buffer ? std::move(buffer) : video.buffer());
  if (!output) throw std::runtime_error("no frame came out: " + error());
  return video.with_bytes_of(output.get());
}

std::string Harness::error() {
  const Owned<GstMessage> message(gst_bus_pop_filtered(bus_.get(), GST_MESSAGE_ERROR));
  if (!message) return "";
  GError* error = nullptr;
  gst_message_parse_error(message.get(), &error, nullptr);
  return take_message(error);
}

}  // namespace fbl::test
