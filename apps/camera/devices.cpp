#include "devices.h"

#include <algorithm>
#include <utility>

namespace camera {
namespace {

// Milliseconds. PipeWire lists a node a moment before its session manager will link to it.
constexpr guint kSettlingTime = 400;

// PipeWire never uses one twice.
std::string serial_of(GstDevice* device) { return device_property(device, {"object.serial"}); }

// PulseAudio lists what the speakers play as a source too.
bool is_monitor(GstDevice* device) {
  return device_property(device, {"device.class"}) == "monitor";
}

// Those for cameras and microphones, from the highest rank.
std::vector<GstDeviceProvider*> start_providers() {
  std::vector<GstDeviceProvider*> started;
  GList* factories =
      g_list_sort(gst_device_provider_factory_list_get_device_providers(GST_RANK_MARGINAL),
                  gst_plugin_feature_rank_compare_func);
  for (const GList* item = factories; item != nullptr; item = item->next) {
    auto* factory = GST_DEVICE_PROVIDER_FACTORY(item->data);
    if (!gst_device_provider_factory_has_classes(factory, "Video/Source") &&
        !gst_device_provider_factory_has_classes(factory, "Audio/Source"))
      continue;
    Owned<GstDeviceProvider> provider(gst_device_provider_factory_get(factory));
    if (provider && gst_device_provider_start(provider.get()))
      started.push_back(provider.release());
  }
  gst_plugin_feature_list_free(factories);
  return started;
}

Owned<GstBus> bus_of(GstDeviceProvider* provider) {
  return Owned<GstBus>(gst_device_provider_get_bus(provider));
}

}  // namespace

Devices::Devices(Action on_change)
    : debounce_timer_(kSettlingTime, std::move(on_change)), providers_(start_providers()) {
  const GstBusFunc on_message = [](GstBus*, GstMessage* message, gpointer self) -> gboolean {
    static_cast<Devices*>(self)->notice(message);
    return G_SOURCE_CONTINUE;
  };
  for (GstDeviceProvider* provider : providers_)
    gst_bus_add_watch(bus_of(provider).get(), on_message, this);
}

Devices::~Devices() {
  for (GstDeviceProvider* provider : providers_) gst_bus_remove_watch(bus_of(provider).get());
}

void Devices::notice(GstMessage* message) {
  debounce_timer_.start();
  if (GST_MESSAGE_TYPE(message) != GST_MESSAGE_DEVICE_REMOVED) return;
  GstDevice* device = nullptr;
  gst_message_parse_device_removed(message, &device);
  const std::string serial = serial_of(Owned<GstDevice>(device).get());
  if (!serial.empty()) gone_.insert(serial);
}

// A provider hides another whose devices it lists too, as PipeWire's does PulseAudio's.
bool Devices::hidden(GstDeviceProvider* provider) const {
  const char* name = GST_OBJECT_NAME(gst_device_provider_get_factory(provider));
  return std::ranges::any_of(providers_, [=](GstDeviceProvider* other) {
    g_auto(GStrv) names = gst_device_provider_get_hidden_providers(other);
    return names != nullptr && g_strv_contains(names, name);
  });
}

std::vector<Owned<GstDevice>> Devices::all_devices() const {
  std::vector<Owned<GstDevice>> all;
  for (GstDeviceProvider* provider : providers_) {
    if (hidden(provider)) continue;
    g_autoptr(GList) devices = gst_device_provider_get_devices(provider);
    for (const GList* item = devices; item != nullptr; item = item->next)
      all.emplace_back(GST_DEVICE(item->data));
  }
  return all;
}

std::vector<Source> Devices::list(const char* classes) const {
  std::vector<Source> sources;
  for (const Owned<GstDevice>& owned : all_devices()) {
    GstDevice* device = owned.get();
    if (!gst_device_has_classes(device, classes) || is_monitor(device) ||
        gone_.contains(serial_of(device)))
      continue;
    const Source source = Source::of(device);
    if (!source.factory.empty() && std::ranges::find(sources, source) == sources.end())
      sources.push_back(source);
  }
  return sources;
}

std::vector<Source> Devices::cameras() const {
  std::vector<Source> cameras = list("Video/Source");
  std::ranges::stable_sort(cameras, {}, &Source::kind);
  return cameras;
}

// PipeWire 0.3 does not say which device is the default, but every sound server connects a stream
// that names none to it.
std::vector<Source> Devices::microphones() const {
  std::vector<Source> microphones = list("Audio/Source");
  const auto served = std::ranges::find_if(microphones, [](const Source& microphone) {
    return microphone.factory == "pipewiresrc" || microphone.factory == "pulsesrc";
  });
  if (served != microphones.end())
    microphones.insert(microphones.begin(), Source{"Default microphone", served->factory, "", ""});
  return microphones;
}

}  // namespace camera
