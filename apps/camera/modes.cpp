#include "modes.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

namespace camera {
namespace {

constexpr int kUsualRate = 30;
constexpr double kSmoothRate = 23.9;
constexpr int kLongSide = 1920;
constexpr int kShortSide = 1080;

// A camera with a range of sizes is offered at these.
constexpr std::array kUsualSizes{std::pair(1920, 1080), std::pair(1280, 720), std::pair(640, 480)};

std::optional<Mode> nearest_mode(const GstStructure* offer, int width, int height) {
  const Owned<GstStructure> owned(gst_structure_copy(offer));
  GstStructure* fixed = owned.get();
  gst_structure_fixate_field_nearest_int(fixed, "width", width);
  gst_structure_fixate_field_nearest_int(fixed, "height", height);
  gst_structure_fixate_field_nearest_fraction(fixed, "framerate", kUsualRate, 1);
  Mode mode;
  if (!gst_structure_get_int(fixed, "width", &mode.width) ||
      !gst_structure_get_int(fixed, "height", &mode.height) ||
      !gst_structure_get_fraction(fixed, "framerate", &mode.frames, &mode.seconds))
    return {};
  if (gst_structure_has_name(fixed, "image/jpeg")) return mode;
  const char* format = gst_structure_get_string(fixed, "format");
  if (!gst_structure_has_name(fixed, "video/x-raw") || format == nullptr ||
      std::string(format) == "DMA_DRM")
    return {};
  mode.format = format;
  return mode;
}

}  // namespace

std::string Mode::caps() const {
  return (format.empty() ? "image/jpeg" : "video/x-raw,format=" + format) +
         take_string(g_strdup_printf(",width=%d,height=%d,framerate=%d/%d", width, height, frames,
                                     seconds));
}

std::string Mode::key() const {
  return take_string(g_strdup_printf("%dx%d@%d/%d", width, height, frames, seconds));
}

std::string Mode::title() const {
  return take_string(g_strdup_printf("%d × %d, %.3g fps", width, height, rate()));
}

std::vector<Mode> modes_of(const GstCaps* caps) {
  std::vector<Mode> modes;
  if (caps == nullptr) return modes;
  const Owned<GstCaps> offers(gst_caps_normalize(gst_caps_copy(caps)));
  for (guint i = 0; i < gst_caps_get_size(offers.get()); ++i) {
    if (!gst_caps_features_is_equal(gst_caps_get_features(offers.get(), i),
                                    GST_CAPS_FEATURES_MEMORY_SYSTEM_MEMORY))
      continue;
    for (const auto& [width, height] : kUsualSizes) {
      if (const auto mode = nearest_mode(gst_caps_get_structure(offers.get(), i), width, height))
        modes.push_back(*mode);
    }
  }
  // Raw frames need no decoding, and have no blocks.
  std::ranges::stable_sort(modes, {}, [](const Mode& mode) {
    return std::tuple(-1.0 * mode.width * mode.height, mode.width, -mode.rate(), mode.grey(),
                      mode.format.empty());
  });
  const auto alike = [](const Mode& a, const Mode& b) { return a.key() == b.key(); };
  modes.erase(std::unique(modes.begin(), modes.end(), alike), modes.end());
  return modes;
}

std::optional<Mode> choose_mode(std::span<const Mode> modes, const std::string& key) {
  if (modes.empty()) return {};
  return std::ranges::max(modes, {}, [&](const Mode& mode) {
    const double area = 1.0 * mode.width * mode.height;
    const bool fits = std::max(mode.width, mode.height) <= kLongSide &&
                      std::min(mode.width, mode.height) <= kShortSide;
    return std::tuple(mode.key() == key, !mode.grey(), fits, std::min(mode.rate(), kSmoothRate),
                      fits ? area : -area, -std::abs(std::log(mode.rate() / kUsualRate)));
  });
}

}  // namespace camera
