#include "video/demuxer.h"

#include <fstream>
#include <stdexcept>

namespace cli::video {
namespace {

// Broadcasts have a key frame at least this often, and no gap in time that is as long.
constexpr std::int64_t kLongestBroadcastGap = std::int64_t{10} * AV_TIME_BASE;

Owned<AVFormatContext> open_input(const std::filesystem::path& path) {
  const bool piped = path == kStandardStream;
  const std::string failure = piped ? "it is not Y4M" : "it is not a video that FFmpeg can read";
  AVFormatContext* opened = nullptr;
  check(avformat_open_input(&opened, piped ? "pipe:0" : file_url(path).c_str(),
                            piped ? av_find_input_format("yuv4mpegpipe") : nullptr, nullptr),
        failure);
  return Owned<AVFormatContext>(opened);
}

// A file's other pictures are usually a cover, a thumbnail or a depth map.
AVStream* main_video_of(AVFormatContext& file) {
  const int best = av_find_best_stream(&file, AVMEDIA_TYPE_VIDEO, -1, -1, nullptr, 0);
  if (best >= 0 && !is_cover_picture(*file.streams[best])) return file.streams[best];
  for (AVStream* stream : streams_of(file)) {
    if (stream->codecpar->codec_type == AVMEDIA_TYPE_VIDEO && !is_cover_picture(*stream))
      return stream;
  }
  throw std::runtime_error("it has no video");
}

AVRational nominal_frame_rate(AVFormatContext& file, AVStream& video) {
  // A screen recording of variable rate may claim its clock's rate, which no encoder should plan
  // for.
  constexpr double kHighestPlausibleRate = 480;
  constexpr AVRational kUsualRate{30, 1};
  const auto plausible = [](AVRational rate) {
    return rate.num > 0 && rate.den > 0 && av_q2d(rate) <= kHighestPlausibleRate;
  };
  const AVRational guess = av_guess_frame_rate(&file, &video, nullptr);
  if (plausible(guess)) return guess;
  return video.avg_frame_rate.num > 0 && video.avg_frame_rate.den > 0 ? video.avg_frame_rate
                                                                      : kUsualRate;
}

// FFmpeg does not tell this. It is in an extension block, which follows the global palette.
int gif_loop_count(const std::filesystem::path& path) {
  constexpr std::size_t kHeaderBytes = 4096;
  constexpr std::string_view kExtension = "NETSCAPE2.0\3\1";
  std::string header(kHeaderBytes, '\0');
  std::ifstream(path, std::ios::binary).read(header.data(), kHeaderBytes - 2);
  const std::size_t found = header.find(kExtension);
  if (found == std::string::npos) return -1;
  const auto byte = [&](std::size_t i) {
    return static_cast<std::uint8_t>(header[found + kExtension.size() + i]);
  };
  return byte(0) + 256 * byte(1);
}

bool has_format(const AVFormatContext& file, std::string_view name) {
  return file.iformat->name == name;
}

}  // namespace

Demuxer::Demuxer(const std::filesystem::path& path, Report& report)
    : report_(report), file_(open_input(path)) {
  end_of_last_packet_ = file_->pb == nullptr ? 0 : avio_tell(file_->pb);
  // This reads ahead, and may meet the damage in a short file before `read` does.
  const int status = avformat_find_stream_info(file_.get(), nullptr);
  const std::string damage = take_container_error();
  check(status, "cannot read its streams");
  video_ = main_video_of(*file_);
  if (!damage.empty() && !is_broadcast()) report_.damaged(damage);
  frame_rate_ = nominal_frame_rate(*file_, *video_);
  if (has_format(*file_, "gif") && std::filesystem::is_regular_file(path))
    loop_count_ = gif_loop_count(path);
}

bool Demuxer::seek(std::int64_t time) {
  // A broadcast has no index, so a seek may land after the key frame that is needed.
  if (is_broadcast()) time -= kLongestBroadcastGap;
  if (file_->start_time == AV_NOPTS_VALUE || time <= file_->start_time) return false;
  if (file_->pb == nullptr || (file_->pb->seekable & AVIO_SEEKABLE_NORMAL) == 0) return false;
  // Each frame of these is drawn over the one before.
  if (has_format(*file_, "gif") || has_format(*file_, "apng")) return false;
  return av_seek_frame(file_.get(), video_->index,
                       av_rescale_q(time, kMicroseconds, video_->time_base),
                       AVSEEK_FLAG_BACKWARD) >= 0;
}

Owned<AVPacket> Demuxer::read() {
  Owned<AVPacket> packet = new_packet();
  take_container_error();
  const int status = av_read_frame(file_.get(), packet.get());
  // A broadcast flags every splice as an error, so its decoders are left to judge it.
  const std::string logged = is_broadcast() ? "" : take_container_error();
  if (!logged.empty()) report_.damaged(logged);
  if (status == AVERROR_EOF) {
    check_for_cut_frame();
  } else if (status < 0) {
    report_.damaged(describe(status));
  }
  if (status < 0) return nullptr;
  end_of_last_packet_ = packet->pos + packet->size;
  if (is_broadcast()) {
    close_timestamp_jump(*packet);
  } else if ((packet->flags & AV_PKT_FLAG_CORRUPT) != 0) {
    report_.damaged("a packet is cut short or corrupt");
  }
  return packet;
}

// These demuxers drop an unfinished last frame without a word.
void Demuxer::check_for_cut_frame() {
  constexpr int kGifTrailerBytes = 1;
  const bool gif = has_format(*file_, "gif");
  if ((gif || has_format(*file_, "yuv4mpegpipe")) &&
      avio_tell(file_->pb) > end_of_last_packet_ + (gif ? kGifTrailerBytes : 0))
    report_.damaged("it ends in the middle of a frame");
}

// Where recordings were joined, the clock starts again. All streams are moved by the same amount.
void Demuxer::close_timestamp_jump(AVPacket& packet) {
  constexpr std::int64_t kLongestStepBack = AV_TIME_BASE / 10;  // Less than this is jitter.
  const AVStream& stream = *file_->streams[packet.stream_index];
  const AVMediaType type = stream.codecpar->codec_type;
  if (packet.dts != AV_NOPTS_VALUE && (type == AVMEDIA_TYPE_VIDEO || type == AVMEDIA_TYPE_AUDIO)) {
    expected_times_.resize(file_->nb_streams);
    std::optional<std::int64_t>& expected = expected_times_[packet.stream_index];
    const std::int64_t time = av_rescale_q(packet.dts, stream.time_base, kMicroseconds);
    const std::int64_t jump = expected ? time + timestamp_offset_ - *expected : 0;
    if (jump < -kLongestStepBack || jump > kLongestBroadcastGap) timestamp_offset_ -= jump;
    expected =
        time + timestamp_offset_ + av_rescale_q(packet.duration, stream.time_base, kMicroseconds);
  }
  shift_timestamps(packet, av_rescale_q(timestamp_offset_, kMicroseconds, stream.time_base));
}

}  // namespace cli::video
