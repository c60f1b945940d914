#include "devices.h"

#include <algorithm>
#include <utility>

namespace camera {
namespace {

// Milliseconds. PipeWire lists a node a moment before its session manager will link to it.
constexpr guint kSettlingTime = 400;

// PipeWire never uses one twice.
std::string serial_of(GstDevice* device) { return fact(device, {"object.serial"}); }

// PulseAudio lists what the speakers play as a source too.
bool is_monitor(GstDevice* device) { return fact(device, {"device.class"}) == "monitor"; }

}  // namespace

Devices::Devices(Action on_change)
    : settler_(kSettlingTime, std::move(on_change)),
      monitor_(gst_device_monitor_new()),
      bus_(gst_device_monitor_get_bus(monitor_)) {
  for (const char* classes : {"Video/Source", "Audio/Source"})
    gst_device_monitor_add_filter(monitor_, classes, nullptr);
  gst_bus_add_watch(
      bus_.get(),
      [](GstBus*, GstMessage* message, gpointer self) -> gboolean {
        static_cast<Devices*>(self)->notice(message);
        return G_SOURCE_CONTINUE;
      },
      this);
  started_ = gst_device_monitor_start(monitor_);
}

Devices::~Devices() { gst_bus_remove_watch(bus_.get()); }

void Devices::notice(GstMessage* message) {
  settler_.start();
  if (GST_MESSAGE_TYPE(message) != GST_MESSAGE_DEVICE_REMOVED) return;
  GstDevice* device = nullptr;
  gst_message_parse_device_removed(message, &device);
  const std::string serial = serial_of(Owned<GstDevice>(device).get());
  if (!serial.empty()) gone_.insert(serial);
}

std::vector<Source> Devices::list(const char* classes) const {
  std::vector<Source> sources;
  GList* devices = started_ ? gst_device_monitor_get_devices(monitor_) : nullptr;
  for (const GList* item = devices; item != nullptr; item = item->next) {
    GstDevice* device = GST_DEVICE(item->data);
    if (!gst_device_has_classes(device, classes) || is_monitor(device) ||
        gone_.contains(serial_of(device)))
      continue;
    const Source source = Source::of(device);
    if (!source.factory.empty() && std::ranges::find(sources, source) == sources.end())
      sources.push_back(source);
  }
  g_list_free_full(devices, gst_object_unref);
  return sources;
}

std::vector<Source> Devices::cameras() const {
  std::vector<Source> cameras = list("Video/Source");
  std::ranges::stable_sort(cameras, {}, &Source::kind);
  return cameras;
}

}  // namespace camera
