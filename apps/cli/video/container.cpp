#include "video/container.h"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "file_types.h"
#include "request.h"

namespace cli::video {
namespace {

const AVOutputFormat* muxer_for(const std::filesystem::path& path) {
  const std::string extension = path == kStandardStream ? ".y4m" : extension_of(path);
  // FFmpeg takes .m4v for an iPod's subset of MP4, which has no HEVC.
  const std::string name = extension == ".m4v" ? "video.mp4" : "video" + extension;
  const AVOutputFormat* muxer = av_guess_format(nullptr, name.c_str(), nullptr);
  // A muxer that opens files itself writes many, as for a playlist.
  if (muxer == nullptr || muxer->video_codec == AV_CODEC_ID_NONE ||
      (muxer->flags & AVFMT_NOFILE) != 0) {
    throw std::runtime_error("cannot tell a format from the name " + path.string() +
                             ". End it in .mp4, .mkv, .mov, .webm, .gif, .y4m, .jpg or .png");
  }
  return muxer;
}

// The MPEG muxers take any codec, but store the others as private data that nothing plays.
constexpr std::array kBroadcastCodecs{
    AV_CODEC_ID_H264,      AV_CODEC_ID_HEVC,     AV_CODEC_ID_MPEG1VIDEO,   AV_CODEC_ID_MPEG2VIDEO,
    AV_CODEC_ID_MPEG4,     AV_CODEC_ID_AAC,      AV_CODEC_ID_AAC_LATM,     AV_CODEC_ID_AC3,
    AV_CODEC_ID_EAC3,      AV_CODEC_ID_DTS,      AV_CODEC_ID_MP2,          AV_CODEC_ID_MP3,
    AV_CODEC_ID_OPUS,      AV_CODEC_ID_TRUEHD,   AV_CODEC_ID_DVB_SUBTITLE, AV_CODEC_ID_DVB_TELETEXT,
    AV_CODEC_ID_SMPTE_KLV, AV_CODEC_ID_TIMED_ID3};

}  // namespace

Container::Container(const std::filesystem::path& path)
    : muxer_(muxer_for(path)),
      is_blu_ray_(extension_of(path) == ".m2ts" || extension_of(path) == ".mts") {}

bool Container::is_quicktime() const {
  return is("mov") || is("mp4") || is("ipod") || is("3gp") || is("3g2") || is("f4v");
}

bool Container::has_timestamps() const {
  return (muxer_->flags & AVFMT_NOTIMESTAMPS) == 0 && !is_y4m() && !is("avi") && !is("mxf") &&
         !is("dv");
}

bool Container::holds(AVCodecID codec) const {
  if (is_blu_ray_ && (codec == AV_CODEC_ID_PCM_BLURAY || codec == AV_CODEC_ID_HDMV_PGS_SUBTITLE))
    return true;
  if (is("mpegts")) return std::ranges::count(kBroadcastCodecs, codec) > 0;
  return avformat_query_codec(muxer_, codec, FF_COMPLIANCE_NORMAL) == 1;
}

bool Container::accepts(const AVStream& stream, const AVCodecContext& video) const {
  return accepts_with(video, [&](AVFormatContext& file) { add_stream(file, stream); });
}

bool Container::accepts(const AVCodecContext& encoder, const AVCodecContext& video) const {
  return accepts_with(video, [&](AVFormatContext& file) { add_stream(file, encoder); });
}

bool Container::accepts_with(const AVCodecContext& video,
                             const std::function<void(AVFormatContext&)>& add) const {
  const Owned<AVFormatContext> file = new_file("");
  add_stream(*file, video);
  add(*file);
  const AVCodecID codec = streams_of(*file).back()->codecpar->codec_id;
  const bool has_no_list = avformat_query_codec(muxer_, codec, FF_COMPLIANCE_NORMAL) < 0;
  if (!holds(codec) && (!has_no_list || is("mpegts"))) return false;
  if (muxer_->audio_codec == AV_CODEC_ID_NONE) return false;  // It holds one video alone.
  check(avio_open_dyn_buf(&file->pb), "cannot try a stream");
  const bool accepted = avformat_write_header(file.get(), nullptr) >= 0;
  std::uint8_t* header = nullptr;
  avio_close_dyn_buf(file->pb, &header);
  av_free(header);
  file->pb = nullptr;
  return accepted;
}

Owned<AVFormatContext> Container::new_file(const std::string& url) const {
  AVFormatContext* file = nullptr;
  check(avformat_alloc_output_context2(&file, muxer_, nullptr, url.c_str()), "cannot start a file");
  // Y4M of more than 8 bits, and MP4's boxes for 3-D and 360-degree video, count as unofficial.
  file->strict_std_compliance = FF_COMPLIANCE_UNOFFICIAL;
  if (is_blu_ray_) av_opt_set_int(file, "mpegts_m2ts_mode", 1, AV_OPT_SEARCH_CHILDREN);
  return Owned<AVFormatContext>(file);
}

AVStream& add_stream(AVFormatContext& file, const AVCodecContext& encoder) {
  AVStream& stream = *allocated(avformat_new_stream(&file, nullptr));
  check(avcodec_parameters_from_context(stream.codecpar, &encoder), "cannot add a stream");
  stream.time_base = encoder.time_base;
  if (encoder.codec_type == AVMEDIA_TYPE_VIDEO) {
    stream.avg_frame_rate = encoder.framerate;
    stream.sample_aspect_ratio = encoder.sample_aspect_ratio;
  }
  return stream;
}

AVStream& add_stream(AVFormatContext& file, const AVStream& source) {
  AVStream& stream = *allocated(avformat_new_stream(&file, nullptr));
  AVCodecParameters& codec = *stream.codecpar;
  check(avcodec_parameters_copy(&codec, source.codecpar), "cannot copy a stream");
  // A tag names the codec in one kind of container. Without one, the muxer chooses its own.
  const AVCodecTag* const* tags = file.oformat->codec_tag;
  if (tags == nullptr || av_codec_get_id(tags, codec.codec_tag) != codec.codec_id)
    codec.codec_tag = 0;
  stream.time_base = source.time_base;
  stream.avg_frame_rate = source.avg_frame_rate;
  stream.sample_aspect_ratio = codec.sample_aspect_ratio;
  stream.disposition = source.disposition;
  return stream;
}

}  // namespace cli::video
