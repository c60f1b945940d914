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

std::vector<std::filesystem::path> loopback_folders(const std::filesystem::path& sysfs) {
  std::error_code none;
  return {std::filesystem::directory_iterator(sysfs / "devices/virtual/video4linux", none), {}};
}

// Empty if the attribute is, or if this version of the module lacks it.
std::string attribute(const std::filesystem::path& file) {
  std::string word;
  std::ifstream(file) >> word;
  return word;
}

// Whether the first so many devices all have exclusive_caps, which reads as "Y,Y,N,...".
bool have_exclusive_caps(const std::filesystem::path& sysfs, std::size_t devices) {
  const std::string flags = attribute(sysfs / "module/v4l2loopback/parameters/exclusive_caps");
  return flags.size() + 1 >= 2 * devices && flags.find('N') >= 2 * devices;
}

}  // namespace

// A device has a format while a program feeds it, and after that while a call holds it. With
// exclusive_caps, one that is fed refuses to open as an output. Without, it opens and takes both
// programs' frames, so its state must tell. Before version 0.13 it has none, and only the device
// that we left ourselves can be presumed free.
std::vector<std::string> loopback_devices(const std::string& last,
                                          const std::filesystem::path& sysfs) {
  const std::vector<std::filesystem::path> folders = loopback_folders(sysfs);
  const bool refuses_if_fed = have_exclusive_caps(sysfs, folders.size());
  std::vector<std::tuple<bool, bool, std::size_t, std::string>> found;
  for (const std::filesystem::path& folder : folders) {
    const std::string device = "/dev/" + folder.filename().string();
    const bool in_use = !attribute(folder / "format").empty();
    const std::string state = attribute(folder / "state");
    const bool only_held = state.empty() ? device == last : state == "output";
    if (!in_use || only_held || refuses_if_fed)
      found.emplace_back(device != last, in_use, device.size(), device);
  }
  std::ranges::sort(found);
  std::vector<std::string> devices(found.size());
  std::ranges::transform(found, devices.begin(), [](const auto& one) { return std::get<3>(one); });
  return devices;
}

bool has_loopback() {
  return g_getenv(kSinkVariable) != nullptr || !loopback_folders("/sys").empty();
}

VirtualCamera::VirtualCamera(GstSample* first,
                             const std::optional<std::vector<std::string>>& loopbacks,
                             std::function<void(const std::string&)> on_error)
    : on_error_(std::move(on_error)) {
  constexpr int kMostPixels = 1920 * 1080;
  constexpr GstClockTime kPatience = 50 * GST_MSECOND;  // A frame and a half.
  GstVideoInfo format = output_format(first, GST_VIDEO_FORMAT_YUY2, kMostPixels);

  format.colorimetry = assumed_colorimetry(format);
  if (Owned<GstElementFactory>(gst_element_factory_find("pipewiresink")))
    open(pipewire_, pipewire_sink(), format, "The camera in PipeWire has stopped.");

  // V4L2's readers take a webcam for BT.601 at every size.
  gst_video_colorimetry_from_string(&format.colorimetry, GST_VIDEO_COLORIMETRY_BT601);
  const std::string stopped = "The loopback device has stopped.";
  if (const char* sink = g_getenv(kSinkVariable); loopbacks && sink != nullptr) {
    open(loopback_, sink, format, stopped);
  } else if (loopbacks) {
    for (const std::string& device : *loopbacks) {
      open(loopback_, "v4l2sink sync=false device=" + launch_quoted(device), format, stopped);
      if (!loopback_) continue;
      device_ = device;
      break;
    }
  }
  busy_ = loopbacks && !loopback_ && has_loopback();
  if (!working()) {
    throw std::runtime_error(
        "The virtual camera needs PipeWire, with gstreamer1.0-pipewire, or a loopback device. " +
        (busy_ ? kAllFed
               : std::string("For that, ") + (has_loopback() ? "switch it on." : kHowToLoad)));
  }
  for (VideoOutput* output : {pipewire_.get(), loopback_.get()}) {
    if (output != nullptr) output->start(first, now(), kPatience);
  }
}

void VirtualCamera::open(std::unique_ptr<VideoOutput>& output, const std::string& sink,
                         const GstVideoInfo& format, const std::string& failure) {
  output = std::make_unique<VideoOutput>(sink, [=, this, &output](const GError* error) {
    // The sink of PipeWire 1.4 says this when a caller leaves, and goes on.
    if (&output == &pipewire_ &&
        g_error_matches(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND))
      return;
    std::unique_lock lock(mutex_);
    std::unique_ptr<VideoOutput> failed = std::move(output);
    lock.unlock();
    failed.reset();
    // It may destroy us.
    const auto report = on_error_;
    report(failure + (error == nullptr ? "" : std::string(" ") + error->message));
  });
  if (!output->open(format)) output.reset();
}

void VirtualCamera::push(GstSample* frame) {
  const std::lock_guard lock(mutex_);
  for (VideoOutput* output : {pipewire_.get(), loopback_.get()}) {
    if (output != nullptr) output->push(frame, now());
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
