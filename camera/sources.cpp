#include "sources.h"

#include <algorithm>
#include <filesystem>
#include <utility>

namespace camera {
namespace {

Source source_of(GstDevice* device) {
  Source source{take(gst_device_get_display_name(device)), "v4l2src", "device", "", true};
  if (GstStructure* properties = gst_device_get_properties(device)) {
    for (const char* key : {"device.path", "api.v4l2.path"}) {
      if (const char* path = gst_structure_get_string(properties, key)) source.value = path;
    }
    gst_structure_free(properties);
  }
  if (!source.value.empty()) return source;

  // Not a V4L2 device: PipeWire and libcamera have their own ways to name one.
  source.property.clear();
  GstElement* made = gst_device_create_element(device, nullptr);
  if (made == nullptr) return source;
  const Owned<GstElement> element(GST_ELEMENT(gst_object_ref_sink(made)));
  source.factory = GST_OBJECT_NAME(gst_element_get_factory(made));
  for (const char* property : {"path", "target-object", "camera-name"}) {
    const GParamSpec* spec = g_object_class_find_property(G_OBJECT_GET_CLASS(made), property);
    gchar* value = nullptr;
    if (spec != nullptr && spec->value_type == G_TYPE_STRING)
      g_object_get(made, property, &value, nullptr);
    if (value != nullptr) source = {source.name, source.factory, property, take(value), true};
  }
  return source;
}

}  // namespace

Source Source::at(const std::string& path) {
  std::error_code ignored;
  if (path.starts_with("/dev/video") || std::filesystem::is_character_file(path, ignored))
    return {path, "v4l2src", "device", path, true};
  return {take(g_filename_display_basename(path.c_str())), "filesrc", "location",
          std::filesystem::absolute(path, ignored), false};
}

std::string Source::launch_line() const {
  std::string line = factory;
  if (!property.empty()) line += " " + property + "=" + take(g_shell_quote(value.c_str()));
  if (live) return line + " ! '" + kCameraCaps + "' ! decodebin";
  return line + " ! decodebin ! videoconvert ! videoflip video-direction=auto";
}

std::string Source::advice(const GError& error, bool had_frames) const {
  const auto is = [&](GstResourceError code) {
    return g_error_matches(&error, GST_RESOURCE_ERROR, code);
  };
  const std::string said = std::string(" (") + error.message + ")";
  if (!live)
    return name +
           " cannot be played as video. Open another file, or install GStreamer's plugins for it." +
           said;
  if (is(GST_RESOURCE_ERROR_BUSY))
    return name + " is busy. Close the other program that uses it, and choose it again.";
  if (had_frames) return name + " has stopped. If it was unplugged, plug it in again." + said;
  if (is(GST_RESOURCE_ERROR_NOT_FOUND))
    return name + " is not there. Plug it in, or choose another camera.";
  return name +
         " cannot be opened. Check that no other program uses it, and that you are in the group "
         "video." +
         said;
}

Cameras::Cameras(std::function<void()> on_change)
    : on_change_(std::move(on_change)),
      monitor_(gst_device_monitor_new()),
      bus_(gst_device_monitor_get_bus(monitor_.get())) {
  gst_device_monitor_add_filter(monitor_.get(), "Video/Source", nullptr);
  gst_bus_add_watch(
      bus_.get(),
      [](GstBus*, GstMessage*, gpointer self) -> gboolean {
        static_cast<Cameras*>(self)->on_change_();
        return G_SOURCE_CONTINUE;
      },
      this);
  started_ = gst_device_monitor_start(monitor_.get());
}

Cameras::~Cameras() {
  gst_bus_remove_watch(bus_.get());
  if (started_) gst_device_monitor_stop(monitor_.get());
}

std::vector<Source> Cameras::list() const {
  std::vector<Source> sources;
  GList* devices = started_ ? gst_device_monitor_get_devices(monitor_.get()) : nullptr;
  for (const GList* item = devices; item != nullptr; item = item->next) {
    const Source source = source_of(GST_DEVICE(item->data));
    if (std::ranges::find(sources, source) == sources.end()) sources.push_back(source);
  }
  g_list_free_full(devices, gst_object_unref);
  return sources;
}

}  // namespace camera
