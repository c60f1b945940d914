// What a video says about itself beside its pixels: its orientation, HDR levels and projection.
#pragma once

#include <map>

#include "report.h"
#include "video/ffmpeg.h"

namespace cli::video {

// How a player turns the stored picture: it transposes it first, and then flips it.
struct Orientation {
  bool transposed = false;
  bool flipped_x = false;
  bool flipped_y = false;

  bool operator==(const Orientation&) const = default;
};

// The side data that is still true of the filtered video, from its container or its first frame.
class SideData {
 public:
  // Throws if the video cannot be shown without side data that filtering makes untrue.
  SideData(const AVStream& stream, const AVFrame& first_frame, Report& report);

  [[nodiscard]] Orientation orientation() const;

  // For a video whose pixels have been turned instead.
  void remove_orientation() { data_.erase(AV_PKT_DATA_DISPLAYMATRIX); }

  // For two videos side by side, which no projection or crop describes.
  void remove_geometry();

  // As x264 and x265 take them, or "" if the video has none.
  [[nodiscard]] std::string mastering_display() const;
  [[nodiscard]] std::string content_light_level() const;

  void add_to(AVStream& stream) const;

 private:
  template <typename T>
  [[nodiscard]] const T* find(AVPacketSideDataType type) const;

  std::map<AVPacketSideDataType, std::vector<std::uint8_t>> data_;
};

// The kinds of side data that a stream keeps, with their names for a warning.
struct SideDataKind {
  AVPacketSideDataType type;
  const char* name;
};
std::span<const SideDataKind> kept_side_data();

// For a stream that is copied, and not filtered.
void copy_side_data(const AVStream& source, AVStream& target);

// Removes the side data that an encoder would repeat though it no longer holds, and warns of that.
void remove_stale_side_data(AVFrame& frame, Report& report);

}  // namespace cli::video
