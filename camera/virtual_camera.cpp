#include "virtual_camera.h"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <tuple>

namespace camera {
namespace {

constexpr const char* kSinkVariable = "FASTBILATERAL_LOOPBACK";
constexpr const char* kHowToLoad =
    "install v4l2loopback-dkms, and run: sudo modprobe v4l2loopback exclusive_caps=1";
constexpr const char* kAllFed =
    "Every loopback device is fed by another program, or is closed to you.";

// A source that was offered the sink's pool would set it up for buffers of no size. The group has
// a timer, which drives the link. The sink would only do so as it sends a frame, and so never get
// its buffers back from a caller that had paused and held them all.
std::string pipewire_sink() {
  const std::string properties =
      std::string("p,media.class=Video/Source,media.role=Camera,node.name=") + kOwnNode +
      ",node.description=" + launch_quoted(kOwnTitle) +
      ",node.group=pipewire.dummy,node.latency=(string)256/48000";
  return "identity drop-allocation=true ! pipewiresink mode=provide sync=false async=false "
         "enable-last-sample=false stream-properties=" +
         launch_quoted(properties);
}

// pipewiresink cannot declare a matrix, so readers go by the size: BT.601 up to 576 rows, and
// BT.709 above.
GstVideoColorimetry assumed_colorimetry(const GstVideoInfo& format) {
  GstVideoInfo untagged;
  gst_video_info_set_format(&untagged, GST_VIDEO_INFO_FORMAT(&format), format.width, format.height);
  return untagged.colorimetry;
}

}  // namespace

std::vector<std::string> loopback_devices(const std::string& last, const std::string& folder) {
  std::vector<std::tuple<bool, bool, std::size_t, std::string>> found;
  std::error_code none;
  for (const auto& entry : std::filesystem::directory_iterator(folder, none)) {
    // It has a format while a program feeds it, and after that while a call holds it.
    std::string format;
    std::ifstream(entry.path() / "format") >> format;
    const std::string device = "/dev/" + entry.path().filename().string();
    found.emplace_back(device != last, !format.empty(), device.size(), device);
  }
  std::ranges::sort(found);
  std::vector<std::string> devices(found.size());
  std::ranges::transform(found, devices.begin(), [](const auto& one) { return std::get<3>(one); });
  return devices;
}

bool has_loopback() { return g_getenv(kSinkVariable) != nullptr || !loopback_devices().empty(); }

VirtualCamera::VirtualCamera(GstSample* first,
                             const std::optional<std::vector<std::string>>& loopbacks,
                             std::function<void(const std::string&)> on_error)
    : on_error_(std::move(on_error)) {
  constexpr int kMostPixels = 1920 * 1080;
  constexpr GstClockTime kPatience = 50 * GST_MSECOND;  // A frame and a half.
  GstVideoInfo format = outlet_format(first, GST_VIDEO_FORMAT_YUY2, kMostPixels);

  format.colorimetry = assumed_colorimetry(format);
  if (Owned<GstElementFactory>(gst_element_factory_find("pipewiresink")))
    open(pipewire_, pipewire_sink(), format, "The camera in PipeWire has stopped.");

  // V4L2's readers take a webcam for BT.601 at every size.
  gst_video_colorimetry_from_string(&format.colorimetry, GST_VIDEO_COLORIMETRY_BT601);
  const std::string stopped = "The loopback device has stopped.";
  if (const char* sink = g_getenv(kSinkVariable); loopbacks && sink != nullptr) {
    open(loopback_, sink, format, stopped);
    busy_ = !loopback_;
  } else if (loopbacks) {
    // One that is fed does not open as an output.
    for (const std::string& device : *loopbacks) {
      open(loopback_, "v4l2sink sync=false device=" + launch_quoted(device), format, stopped);
      busy_ = !loopback_;
      if (busy_) continue;
      device_ = device;
      break;
    }
  }
  if (!working()) {
    throw std::runtime_error(
        "The virtual camera needs PipeWire, with gstreamer1.0-pipewire, or a loopback device. " +
        (busy_ ? kAllFed
               : std::string("For that, ") + (has_loopback() ? "switch it on." : kHowToLoad)));
  }
  for (Outlet* outlet : {pipewire_.get(), loopback_.get()}) {
    if (outlet != nullptr) outlet->start(first, now(), kPatience);
  }
}

void VirtualCamera::open(std::unique_ptr<Outlet>& outlet, const std::string& sink,
                         const GstVideoInfo& format, const std::string& failure) {
  outlet = std::make_unique<Outlet>(sink, [=, this, &outlet](const GError* error) {
    // The sink of PipeWire 1.4 says this when a caller leaves, and goes on.
    if (&outlet == &pipewire_ &&
        g_error_matches(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND))
      return;
    std::unique_lock lock(mutex_);
    std::unique_ptr<Outlet> failed = std::move(outlet);
    lock.unlock();
    failed.reset();
    // It may destroy us.
    const auto tell = on_error_;
    tell(failure + (error == nullptr ? "" : std::string(" ") + error->message));
  });
  if (!outlet->open(format)) outlet.reset();
}

void VirtualCamera::push(GstSample* frame) {
  const std::lock_guard lock(mutex_);
  for (Outlet* outlet : {pipewire_.get(), loopback_.get()}) {
    if (outlet != nullptr) outlet->push(frame, now());
  }
}

std::string VirtualCamera::directions() const {
  std::string text = "The virtual camera is on.";
  if (pipewire_) {
    text +=
        std::string(" Programs that use PipeWire's cameras, as OBS and browsers can, see it as ") +
        kOwnTitle + ".";
  }
  if (loopback_)
    return text + " Zoom and other V4L2 programs see it as " +
           (device_.empty() ? "the loopback device" : device_) + ".";
  if (busy_) return text + " " + kAllFed;
  return text + " Zoom and other V4L2 programs need a loopback device" +
         (has_loopback() ? "." : std::string(": ") + kHowToLoad);
}

}  // namespace camera
