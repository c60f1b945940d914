#include "video/verify.h"

#include <algorithm>
#include <stdexcept>

#include "file_types.h"
#include "video/picture_format.h"
#include "video/side_data.h"

namespace cli::video {
namespace {

const AVStream* first_video_of(const AVFormatContext& file) {
  for (const AVStream* stream : streams_of(file)) {
    if (stream->codecpar->codec_type == AVMEDIA_TYPE_VIDEO && !is_cover_picture(*stream))
      return stream;
  }
  return nullptr;
}

void list_tags(const AVFormatContext& file, Inventory& inventory) {
  for (const AVDictionaryEntry& tag : tags_in(file.metadata)) {
    std::string key = lower_case(tag.key);
    std::ranges::replace(key, ' ', '_');  // As Matroska does.
    key = key.substr(0, key.find('-'));   // A language may follow.
    if (key != "encoder") inventory.insert(key == "timecode" ? "the timecode" : "the tag " + key);
  }
  for (const AVStream* stream : streams_of(file)) {
    const char* language = find_tag(stream->metadata, "language");
    if (language != nullptr && std::string_view(language) != "und" && file.nb_streams > 1)
      inventory.insert("the streams' languages");
    if (find_tag(stream->metadata, "timecode") != nullptr) inventory.insert("the timecode");
  }
}

void list_video_properties(const AVStream& video, Inventory& inventory) {
  const AVCodecParameters& codec = *video.codecpar;
  const auto format = static_cast<AVPixelFormat>(codec.format);
  const bool yuv = format != AV_PIX_FMT_NONE && layout_of(format).nb_components >= 3 &&
                   (layout_of(format).flags & AV_PIX_FMT_FLAG_RGB) == 0;
  if (codec.color_primaries != AVCOL_PRI_UNSPECIFIED || codec.color_trc != AVCOL_TRC_UNSPECIFIED ||
      (yuv && codec.color_space != AVCOL_SPC_UNSPECIFIED))
    inventory.insert("the colour tags");
  if (yuv && (codec.color_range == AVCOL_RANGE_JPEG || without_range(format) != format))
    inventory.insert("the tag for full range");
  for (const AVRational aspect : {video.sample_aspect_ratio, codec.sample_aspect_ratio}) {
    if (aspect.num > 0 && aspect.num != aspect.den) inventory.insert("the pixel aspect ratio");
  }
  for (const SideDataKind& kind : kept_side_data()) {
    if (!side_data_of(video, kind.type).empty()) inventory.insert(kind.name);
  }
}

Inventory read_back(const std::filesystem::path& path, const AVCodecContext& given) {
  AVFormatContext* opened = nullptr;
  const int status = avformat_open_input(&opened, file_url(path).c_str(), nullptr, nullptr);
  const Owned<AVFormatContext> file(opened);
  const AVStream* video = status >= 0 && avformat_find_stream_info(opened, nullptr) >= 0
                              ? first_video_of(*file)
                              : nullptr;
  // Raw video depends on the container to say what its samples are.
  if (video == nullptr || video->codecpar->codec_id != given.codec_id ||
      (given.codec_id == AV_CODEC_ID_RAWVIDEO && video->codecpar->format != given.pix_fmt)) {
    throw std::runtime_error(std::string("the output's format cannot hold ") +
                             avcodec_get_name(given.codec_id) + " video in " +
                             av_get_pix_fmt_name(given.pix_fmt) + ". Try .mkv or .nut");
  }
  return inventory_of(*file);
}

}  // namespace

Inventory inventory_of(const AVFormatContext& file) {
  Inventory inventory;
  list_tags(file, inventory);
  if (file.nb_chapters > 0) inventory.insert("the chapters");
  list_video_properties(*first_video_of(file), inventory);
  return inventory;
}

void verify_output(const std::filesystem::path& path, const Inventory& given,
                   const Container& container, const Encoder& encoder, Report& report) {
  Inventory held;
  if (container.is_y4m()) {
    held = {"the tag for full range", "the pixel aspect ratio"};
  } else if (!container.is("rawvideo")) {  // That has no header to read.
    held = read_back(path, encoder.context());
  }
  if (encoder.embeds_hdr_metadata()) held.insert("the HDR metadata");
  std::string lost;
  for (const std::string& item : given) {
    if (!held.contains(item)) lost += (lost.empty() ? "" : ", ") + item;
  }
  if (!lost.empty()) report.warn_of_loss(lost);
}

}  // namespace cli::video
