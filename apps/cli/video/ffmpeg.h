// Ownership and errors for FFmpeg's libraries, and the differences between versions 5.1 and 7.1.
#pragma once

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavfilter/avfilter.h>
#include <libavformat/avformat.h>
#include <libavutil/opt.h>
#include <libavutil/pixdesc.h>
}

#include <cstdint>
#include <functional>
#include <memory>
#include <new>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cli::video {

struct Free {
  void operator()(AVFrame* frame) const { av_frame_free(&frame); }
  void operator()(AVPacket* packet) const { av_packet_free(&packet); }
  void operator()(AVCodecContext* codec) const { avcodec_free_context(&codec); }
  void operator()(AVFilterGraph* graph) const { avfilter_graph_free(&graph); }
  void operator()(AVFormatContext* file) const;  // An input or an output.
};
template <typename T>
using Owned = std::unique_ptr<T, Free>;

using FrameSink = std::function<void(Owned<AVFrame>)>;
using PacketSink = std::function<void(Owned<AVPacket>)>;

inline constexpr AVRational kMicroseconds{1, AV_TIME_BASE};

template <typename T>
T* allocated(T* object) {
  if (object == nullptr) throw std::bad_alloc();
  return object;
}

inline Owned<AVFrame> new_frame() { return Owned<AVFrame>(allocated(av_frame_alloc())); }
inline Owned<AVPacket> new_packet() { return Owned<AVPacket>(allocated(av_packet_alloc())); }

// FFmpeg prints nothing after this. Its last error on each thread is kept to explain a failure.
void capture_log();

// The last error that a demuxer or a muxer logged on this thread, or "". It is then cleared.
std::string take_container_error();

// True if a decoder has concealed errors in a picture since the last call. Only the log tells that
// for GIF, and for H.264 on several threads, which may return a frame before it has flagged it.
bool take_concealment();

// The cause of a negative status, for the user.
std::string describe(int status);

// Throws "`failure`: cause" if the status is negative, and else returns it.
int check(int status, std::string_view failure);

// Null if there is no such tag.
const char* find_tag(const AVDictionary* tags, const char* key);
std::vector<AVDictionaryEntry> tags_in(const AVDictionary* tags);

inline std::span<AVStream* const> streams_of(const AVFormatContext& file) {
  return {file.streams, file.nb_streams};
}

inline bool is_cover_picture(const AVStream& stream) {
  return (stream.disposition & AV_DISPOSITION_ATTACHED_PIC) != 0;
}

inline void shift_timestamps(AVPacket& packet, std::int64_t ticks) {
  if (packet.pts != AV_NOPTS_VALUE) packet.pts += ticks;
  if (packet.dts != AV_NOPTS_VALUE) packet.dts += ticks;
}

inline const AVPixFmtDescriptor& layout_of(int pixel_format) {
  return *av_pix_fmt_desc_get(static_cast<AVPixelFormat>(pixel_format));
}

// FFmpeg reads a name with a colon as a URL unless it has a protocol already.
inline std::string file_url(const std::string& path) { return "file:" + path; }

std::int64_t& duration_of(AVFrame& frame);
AVFieldOrder field_order_of(const AVFrame& frame);

// A stream's side data. It is empty if the stream has none of that type.
std::span<const std::uint8_t> side_data_of(const AVStream& stream, AVPacketSideDataType type);
void add_side_data(AVStream& stream, AVPacketSideDataType type, std::span<const std::uint8_t> data);

// What an encoder accepts. Each is empty if it accepts anything.
struct EncoderSupport {
  explicit EncoderSupport(const AVCodec& encoder);

  std::vector<AVPixelFormat> pixel_formats;
  std::vector<AVSampleFormat> sample_formats;
  std::vector<int> sample_rates;
};

}  // namespace cli::video
