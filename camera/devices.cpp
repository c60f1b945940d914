#include "devices.h"

#include <algorithm>
#include <utility>

namespace camera {
namespace {

// Milliseconds. PipeWire lists a node a moment before its session manager will link to it.
constexpr guint kSettlingTime = 400;

// PulseAudio lists what the speakers play as a source too.
bool is_monitor(GstDevice* device) {
  const Owned<GstStructure> facts(gst_device_get_properties(device));
  return facts && g_strcmp0(gst_structure_get_string(facts.get(), "device.class"), "monitor") == 0;
}

}  // namespace

Devices::Devices(Action on_change)
    : settler_(kSettlingTime, std::move(on_change)),
      monitor_(gst_device_monitor_new()),
      bus_(gst_device_monitor_get_bus(monitor_)) {
  for (const char* classes : {"Video/Source", "Audio/Source"})
    gst_device_monitor_add_filter(monitor_, classes, nullptr);
  gst_bus_add_watch(
      bus_.get(),
      [](GstBus*, GstMessage*, gpointer self) -> gboolean {
        static_cast<Devices*>(self)->settler_.start();
        return G_SOURCE_CONTINUE;
      },
      this);
  started_ = gst_device_monitor_start(monitor_);
}

Devices::~Devices() { gst_bus_remove_watch(bus_.get()); }

std::vector<Source> Devices::list(const char* classes) const {
  std::vector<Source> sources;
  GList* devices = started_ ? gst_device_monitor_get_devices(monitor_) : nullptr;
  for (const GList* item = devices; item != nullptr; item = item->next) {
    GstDevice* device = GST_DEVICE(item->data);
    if (!gst_device_has_classes(device, classes) || is_monitor(device)) continue;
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
