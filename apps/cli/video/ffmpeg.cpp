#include "video/ffmpeg.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <utility>

// FFmpeg 6.1 moved side data from streams to their parameters, and interlacing into a frame's
// flags.
#define FBL_FFMPEG_6_1 (LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(60, 31, 100))
#define FBL_FFMPEG_7_1 (LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(61, 19, 100))

namespace cli::video {
namespace {

struct LoggedError {
  std::string text;
  bool from_container = false;
};
thread_local LoggedError last_error;
std::atomic<bool> concealed_errors = false;

void keep_error(void* source, int level, const char* format, va_list arguments) {
  for (const std::string_view sign : {"concealing ", "LZW decode failed"}) {
    if (std::string_view(format).starts_with(sign)) concealed_errors = true;
  }
  constexpr int kLevelMask = 0xff;  // The higher bits are a colour.
  if ((level & kLevelMask) > AV_LOG_ERROR) return;
  std::array<char, 256> line{};
  if (std::vsnprintf(line.data(), line.size(), format, arguments) < 0) return;
  std::string text = line.data();
  text = text.substr(0, text.find('\n'));
  text.erase(text.find_last_not_of(". ") + 1);
  if (text.empty()) return;
  last_error = {text, source != nullptr && *static_cast<AVClass**>(source) == avformat_get_class()};
}

template <typename T>
std::vector<T> list_up_to(const T* values, T terminator) {
  std::vector<T> list;
  for (; values != nullptr && *values != terminator; ++values) list.push_back(*values);
  return list;
}

#if FBL_FFMPEG_7_1
template <typename T>
std::vector<T> supported(const AVCodec& encoder, AVCodecConfig kind, T terminator) {
  const void* values = nullptr;
  avcodec_get_supported_config(nullptr, &encoder, kind, 0, &values, nullptr);
  return list_up_to(static_cast<const T*>(values), terminator);
}
#endif

}  // namespace

void Free::operator()(AVFormatContext* file) const {
  if (file->iformat != nullptr) return avformat_close_input(&file);
  avio_closep(&file->pb);
  avformat_free_context(file);
}

void capture_log() {
  av_log_set_callback(keep_error);
  av_log_set_level(AV_LOG_ERROR);
  setenv("SVT_LOG", "1", 0);  // SVT-AV1 prints by itself, and 1 keeps it to errors.
}

std::string take_container_error() {
  const LoggedError error = std::exchange(last_error, {});
  return error.from_container ? error.text : "";
}

bool take_concealment() { return concealed_errors.exchange(false); }

std::string describe(int status) {
  std::array<char, AV_ERROR_MAX_STRING_SIZE> text{};
  av_strerror(status, text.data(), text.size());
  const std::string logged = std::exchange(last_error, {}).text;
  return logged.empty() ? text.data() : logged + " (" + text.data() + ")";
}

int check(int status, std::string_view failure) {
  if (status < 0) throw std::runtime_error(std::string(failure) + ": " + describe(status));
  last_error = {};
  return status;
}

const char* find_tag(const AVDictionary* tags, const char* key) {
  const AVDictionaryEntry* tag = av_dict_get(tags, key, nullptr, 0);
  return tag == nullptr ? nullptr : tag->value;
}

std::vector<AVDictionaryEntry> tags_in(const AVDictionary* tags) {
  std::vector<AVDictionaryEntry> all;
  const AVDictionaryEntry* tag = nullptr;
  while ((tag = av_dict_get(tags, "", tag, AV_DICT_IGNORE_SUFFIX)) != nullptr) all.push_back(*tag);
  return all;
}

std::int64_t& duration_of(AVFrame& frame) {
#if LIBAVUTIL_VERSION_MAJOR >= 58
  return frame.duration;
#else
  return frame.pkt_duration;
#endif
}

AVFieldOrder field_order_of(const AVFrame& frame) {
#if FBL_FFMPEG_6_1
  const bool interlaced = (frame.flags & AV_FRAME_FLAG_INTERLACED) != 0;
  const bool top_first = (frame.flags & AV_FRAME_FLAG_TOP_FIELD_FIRST) != 0;
#else
  const bool interlaced = frame.interlaced_frame != 0;
  const bool top_first = frame.top_field_first != 0;
#endif
  if (!interlaced) return AV_FIELD_PROGRESSIVE;
  return top_first ? AV_FIELD_TB : AV_FIELD_BT;
}

std::span<const std::uint8_t> side_data_of(const AVStream& stream, AVPacketSideDataType type) {
#if FBL_FFMPEG_6_1
  const std::span all(stream.codecpar->coded_side_data, stream.codecpar->nb_coded_side_data);
#else
  const std::span all(stream.side_data, stream.nb_side_data);
#endif
  for (const AVPacketSideData& data : all) {
    if (data.type == type) return {data.data, data.size};
  }
  return {};
}

void add_side_data(AVStream& stream, AVPacketSideDataType type,
                   std::span<const std::uint8_t> data) {
#if FBL_FFMPEG_6_1
  AVCodecParameters& codec = *stream.codecpar;
  std::uint8_t* copy =
      allocated(av_packet_side_data_new(&codec.coded_side_data, &codec.nb_coded_side_data, type,
                                        data.size(), 0))
          ->data;
#else
  std::uint8_t* copy = allocated(av_stream_new_side_data(&stream, type, data.size()));
#endif
  std::ranges::copy(data, copy);
}

EncoderSupport::EncoderSupport(const AVCodec& encoder)
#if FBL_FFMPEG_7_1
    : pixel_formats(supported(encoder, AV_CODEC_CONFIG_PIX_FORMAT, AV_PIX_FMT_NONE)),
      sample_formats(supported(encoder, AV_CODEC_CONFIG_SAMPLE_FORMAT, AV_SAMPLE_FMT_NONE)),
      sample_rates(supported(encoder, AV_CODEC_CONFIG_SAMPLE_RATE, 0))
#else
    : pixel_formats(list_up_to(encoder.pix_fmts, AV_PIX_FMT_NONE)),
      sample_formats(list_up_to(encoder.sample_fmts, AV_SAMPLE_FMT_NONE)),
      sample_rates(list_up_to(encoder.supported_samplerates, 0))
#endif
{
}

}  // namespace cli::video
