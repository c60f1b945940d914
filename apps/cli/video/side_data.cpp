#include "video/side_data.h"

extern "C" {
#include <libavutil/dovi_meta.h>
#include <libavutil/mastering_display_metadata.h>
}

#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#define FBL_HAS_AMBIENT_VIEWING (LIBAVCODEC_VERSION_MAJOR >= 61)
#define FBL_HAS_FRAME_CROPPING (LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(61, 10, 100))

namespace cli::video {
namespace {

// clang-format off
constexpr std::array kKeptSideData{
    SideDataKind{AV_PKT_DATA_DISPLAYMATRIX, "the orientation"},
    SideDataKind{AV_PKT_DATA_MASTERING_DISPLAY_METADATA, "the HDR metadata"},
    SideDataKind{AV_PKT_DATA_CONTENT_LIGHT_LEVEL, "the HDR metadata"},
    SideDataKind{AV_PKT_DATA_SPHERICAL, "the 360-degree projection"},
    SideDataKind{AV_PKT_DATA_STEREO3D, "the 3-D layout"},
    SideDataKind{AV_PKT_DATA_ICC_PROFILE, "the ICC profile"},
#if FBL_HAS_AMBIENT_VIEWING
    SideDataKind{AV_PKT_DATA_AMBIENT_VIEWING_ENVIRONMENT, "the HDR viewing environment"},
#endif
#if FBL_HAS_FRAME_CROPPING
    SideDataKind{AV_PKT_DATA_FRAME_CROPPING, "the crop"},
#endif
};
// clang-format on

// These may be in the bitstream alone.
constexpr std::array<std::pair<AVFrameSideDataType, AVPacketSideDataType>, 3> kFrameSideData{
    {{AV_FRAME_DATA_DISPLAYMATRIX, AV_PKT_DATA_DISPLAYMATRIX},
     {AV_FRAME_DATA_MASTERING_DISPLAY_METADATA, AV_PKT_DATA_MASTERING_DISPLAY_METADATA},
     {AV_FRAME_DATA_CONTENT_LIGHT_LEVEL, AV_PKT_DATA_CONTENT_LIGHT_LEVEL}}};

constexpr const char* kDolbyVisionWarning =
    "Dolby Vision's metadata describes the unfiltered frames, and is left out";

void check_dolby_vision(const AVStream& stream, Report& report) {
  const auto data = side_data_of(stream, AV_PKT_DATA_DOVI_CONF);
  if (data.empty()) return;
  const auto* record = reinterpret_cast<const AVDOVIDecoderConfigurationRecord*>(data.data());
  if (record->dv_profile == 5) {
    throw std::runtime_error(
        "it is Dolby Vision profile 5, whose colours would be wrong after filtering");
  }
  report.warn(kDolbyVisionWarning);
}

// In the units of the SEI message: 0.00002 for chromaticity, and 0.0001 cd/m^2 for luminance.
std::string sei_pair(AVRational first, AVRational second, int units) {
  return "(" + std::to_string(std::lround(av_q2d(first) * units)) + "," +
         std::to_string(std::lround(av_q2d(second) * units)) + ")";
}

}  // namespace

std::span<const SideDataKind> kept_side_data() { return kKeptSideData; }

SideData::SideData(const AVStream& stream, const AVFrame& first_frame, Report& report) {
  check_dolby_vision(stream, report);
  for (const SideDataKind& kind : kKeptSideData) {
    const auto data = side_data_of(stream, kind.type);
    if (!data.empty()) data_[kind.type].assign(data.begin(), data.end());
  }
  for (const auto& [frame_type, type] : kFrameSideData) {
    if (const AVFrameSideData* data = av_frame_get_side_data(&first_frame, frame_type))
      data_.try_emplace(type, data->data, data->data + data->size);
  }
}

template <typename T>
const T* SideData::find(AVPacketSideDataType type) const {
  const auto found = data_.find(type);
  if (found == data_.end() || found->second.size() < sizeof(T)) return nullptr;
  return reinterpret_cast<const T*>(found->second.data());
}

// The matrix takes (x, y) to (a x + c y, b x + d y). Other angles go to the nearest quarter turn.
Orientation SideData::orientation() const {
  const auto* matrix = find<std::array<std::int32_t, 9>>(AV_PKT_DATA_DISPLAYMATRIX);
  if (matrix == nullptr) return {};
  const double a = (*matrix)[0];
  const double b = (*matrix)[1];
  const double c = (*matrix)[3];
  const double d = (*matrix)[4];
  if (std::abs(b) > std::abs(a))
    return {.transposed = true, .flipped_x = c < 0, .flipped_y = b < 0};
  return {.flipped_x = a < 0, .flipped_y = d < 0};
}

void SideData::remove_geometry() {
  data_.erase(AV_PKT_DATA_SPHERICAL);
  data_.erase(AV_PKT_DATA_STEREO3D);
#if FBL_HAS_FRAME_CROPPING
  data_.erase(AV_PKT_DATA_FRAME_CROPPING);
#endif
}

std::string SideData::mastering_display() const {
  const auto* display = find<AVMasteringDisplayMetadata>(AV_PKT_DATA_MASTERING_DISPLAY_METADATA);
  if (display == nullptr || !display->has_primaries || !display->has_luminance) return "";
  const auto point = [](const AVRational* xy) { return sei_pair(xy[0], xy[1], 50'000); };
  return "G" + point(display->display_primaries[1]) + "B" + point(display->display_primaries[2]) +
         "R" + point(display->display_primaries[0]) + "WP" + point(display->white_point) + "L" +
         sei_pair(display->max_luminance, display->min_luminance, 10'000);
}

std::string SideData::content_light_level() const {
  const auto* light = find<AVContentLightMetadata>(AV_PKT_DATA_CONTENT_LIGHT_LEVEL);
  if (light == nullptr) return "";
  return std::to_string(light->MaxCLL) + "," + std::to_string(light->MaxFALL);
}

void SideData::add_to(AVStream& stream) const {
  for (const auto& [type, data] : data_) add_side_data(stream, type, data);
}

void copy_side_data(const AVStream& source, AVStream& target) {
  for (int i = 0; i < AV_PKT_DATA_NB; ++i) {
    const auto type = static_cast<AVPacketSideDataType>(i);
    const auto data = side_data_of(source, type);
    if (!data.empty()) add_side_data(target, type, data);
  }
}

void remove_stale_side_data(AVFrame& frame, Report& report) {
  const auto remove = [&](AVFrameSideDataType type) {
    const bool present = av_frame_get_side_data(&frame, type) != nullptr;
    av_frame_remove_side_data(&frame, type);
    return present;
  };
  if (remove(AV_FRAME_DATA_DYNAMIC_HDR_PLUS))
    report.warn("HDR10+'s metadata describes the unfiltered frames, and is left out");
  if (remove(AV_FRAME_DATA_DOVI_RPU_BUFFER)) report.warn(kDolbyVisionWarning);
  remove(AV_FRAME_DATA_DOVI_METADATA);
  remove(AV_FRAME_DATA_DISPLAYMATRIX);  // The container has it, or else the pixels are turned.
}

}  // namespace cli::video
