#include "sources.h"

#include <algorithm>
#include <filesystem>

namespace camera {
namespace {

bool has_property(GstElement* element, const char* name) {
  return g_object_class_find_property(G_OBJECT_GET_CLASS(element), name) != nullptr;
}

// PipeWire, PulseAudio and libcamera have their own ways to name a device.
void find_element(GstDevice* device, Source& source) {
  GstElement* made = gst_device_create_element(device, nullptr);
  if (made == nullptr) return;
  const Owned<GstElement> element(GST_ELEMENT(gst_object_ref_sink(made)));
  source.factory = GST_OBJECT_NAME(gst_element_get_factory(made));
  // Unlike its number, a node's name lasts when it is plugged in again.
  if (const std::string node = device_property(device, {"node.name"});
      !node.empty() && has_property(made, "target-object")) {
    source.property = "target-object";
    source.value = node;
    return;
  }
  for (const char* property : {"device", "path", "camera-name"}) {
    gchar* value = nullptr;
    if (has_property(made, property)) g_object_get(made, property, &value, nullptr);
    if (value == nullptr) continue;
    source.property = property;
    source.value = take_string(value);
  }
}

// PipeWire's buffers have no time, or that of the program that made them.
void stamp(GstElement* source, GstPadProbeInfo* info) {
  constexpr GstClockTime kMostDelay = 200 * GST_MSECOND;
  const GstClockTime running = now() - gst_element_get_base_time(source);
  GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(info);
  if (GST_BUFFER_PTS(buffer) <= running && GST_BUFFER_PTS(buffer) + kMostDelay > running) return;
  GST_PAD_PROBE_INFO_DATA(info) = buffer = gst_buffer_make_writable(buffer);
  GST_BUFFER_PTS(buffer) = running;
  GST_BUFFER_DTS(buffer) = GST_CLOCK_TIME_NONE;
}

// Linking a decoder asks the source to negotiate again, for which PipeWire's lets go of its device.
void keep_format(GstElement* source) {
  const Owned<GstPad> pad(gst_element_get_static_pad(source, "src"));
  gst_pad_add_probe(
      GST_PAD_PEER(pad.get()), GST_PAD_PROBE_TYPE_EVENT_UPSTREAM,
      [](GstPad*, GstPadProbeInfo* info, gpointer) {
        return GST_EVENT_TYPE(GST_PAD_PROBE_INFO_EVENT(info)) == GST_EVENT_RECONFIGURE
                   ? GST_PAD_PROBE_DROP
                   : GST_PAD_PROBE_OK;
      },
      nullptr, nullptr);
}

}  // namespace

std::string device_property(GstDevice* device, std::initializer_list<const char*> keys) {
  const Owned<GstStructure> facts(gst_device_get_properties(device));
  for (const char* key : keys) {
    if (const char* text = facts ? gst_structure_get_string(facts.get(), key) : nullptr)
      return text;
  }
  return "";
}

Source Source::of(GstDevice* device) {
  Source source{.name = take_string(gst_device_get_display_name(device)),
                .factory = "",
                .property = "",
                .value = ""};
  const bool video = gst_device_has_classes(device, "Video");
  if (video) source.value = device_property(device, {"api.v4l2.path", "device.path"});
  if (source.value.empty()) {
    find_element(device, source);
  } else {
    source.factory = "v4l2src";
    source.property = "device";
  }
  if (!video) return source;
  source.modes = modes_of(Owned<GstCaps>(gst_device_get_caps(device)).get());
  if (device_property(device, {"api.v4l2.cap.driver", "v4l2.device.driver"}) == "v4l2 loopback")
    source.kind = Kind::kLoopback;
  if ((!source.modes.empty() && std::ranges::all_of(source.modes, &Mode::grey)) ||
      g_regex_match_simple(R"(\b(IR|infrared)\b)", source.name.c_str(), G_REGEX_CASELESS,
                           GRegexMatchFlags{}))
    source.kind = Kind::kInfrared;
  if (source.factory == "pipewiresrc" && device_property(device, {"media.role"}) != "Camera")
    source.kind = Kind::kNotACamera;
  return source;
}

void Source::set_up(Pipeline& pipeline) const {
  GstElement* element = pipeline.element("source");
  if (!property.empty()) g_object_set(element, property.c_str(), value.c_str(), nullptr);
  if (!live) return;
  pipeline.watch(element, [=](GstPadProbeInfo* info) { stamp(element, info); });
  keep_format(element);
  if (factory != "pipewiresrc") return;
  // When the node goes, so does its memory, and another would take its place: perhaps our own,
  // or a shared screen. WirePlumber 0.5 would also substitute one for a node that has just gone.
  if (has_property(element, "always-copy")) g_object_set(element, "always-copy", TRUE, nullptr);
  gst_util_set_object_arg(G_OBJECT(element), "stream-properties",
                          "p,node.dont-reconnect=true,node.dont-fallback=true");
}

std::string camera_caps(const std::optional<Mode>& mode) {
  return mode ? mode->caps() : "image/jpeg;video/x-raw";
}

Source Source::at(const std::string& path) {
  std::error_code ignored;
  if (path.starts_with("/dev/video") || std::filesystem::is_character_file(path, ignored))
    return {path, "v4l2src", "device", path, true};
  return {take_string(g_filename_display_basename(path.c_str())), "filesrc", "location",
          std::filesystem::absolute(path, ignored), false};
}

std::string Source::launch_line(const std::optional<Mode>& mode) const {
  std::string line = factory;
  if (!property.empty()) line += " " + property + "=" + take_string(g_shell_quote(value.c_str()));
  if (live) return line + " ! '" + camera_caps(mode) + "' ! decodebin";
  return line + " ! decodebin ! videoconvert ! videoflip video-direction=auto";
}

std::string Source::advice(const GError* error, bool had_frames) const {
  const auto is = [&](GstResourceError code) {
    return g_error_matches(error, GST_RESOURCE_ERROR, code);
  };
  const std::string said = error == nullptr ? "" : std::string(" (") + error->message + ")";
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

}  // namespace camera
