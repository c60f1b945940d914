#include "video/input.h"

#include <algorithm>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "video/codec.h"
#include "video/picture_format.h"

namespace cli::video {
namespace {

// WebM stores alpha beside the video, and only libvpx's decoders read it.
const AVCodec* decoder_for_alpha(const AVStream& video) {
  const char* mode = find_tag(video.metadata, "alpha_mode");
  if (mode == nullptr || std::string_view(mode) != "1") return nullptr;
  const AVCodecID id = video.codecpar->codec_id;
  if (id != AV_CODEC_ID_VP8 && id != AV_CODEC_ID_VP9) return nullptr;
  const AVCodec* decoder =
      avcodec_find_decoder_by_name(id == AV_CODEC_ID_VP8 ? "libvpx" : "libvpx-vp9");
  if (decoder == nullptr) throw std::runtime_error("its alpha needs an FFmpeg that has libvpx");
  return decoder;
}

double seconds_of(std::int64_t ticks, AVRational time_base) {
  return static_cast<double>(ticks) * av_q2d(time_base);
}

}  // namespace

Input::Input(Demuxer& demuxer, const Timeline& timeline, Report& report)
    : demuxer_(demuxer),
      timeline_(timeline),
      report_(report),
      decoder_(open_decoder(demuxer.video(), decoder_for_alpha(demuxer.video()))),
      wanted_(timeline.wanted(demuxer.video().time_base)),
      next_time_(timeline.shift(demuxer.video().time_base)),
      may_lack_key_frame_(demuxer.is_broadcast()) {
  take_concealment();  // From probing, or from an earlier file.
  if (timeline.start() && demuxer.seek(*timeline.start())) may_lack_key_frame_ = true;
  while (first_frame_ == nullptr && !ended_) read_packet();
  if (first_frame_ == nullptr) {
    throw std::runtime_error(timeline.start() ? "it has no frame from --start on"
                                              : "it has no frame that can be decoded");
  }
}

std::optional<Item> Input::next() {
  while (ready_.empty() && !ended_) read_packet();
  if (ready_.empty()) return std::nullopt;
  Item item = std::move(ready_.front());
  ready_.pop_front();
  return item;
}

void Input::read_packet() {
  // A file's streams are stored within this many seconds of each other.
  constexpr double kInterleaving = 2;
  Owned<AVPacket> packet = demuxer_.read();
  if (!packet) {
    decode_video(nullptr);
    if (next_time_ > wanted_.begin) add_frame_at_start(wanted_.end);
    ended_ = true;
    return;
  }
  const AVStream& stream = *demuxer_.file().streams[packet->stream_index];
  shift_timestamps(*packet, timeline_.shift(stream.time_base));
  if (video_ended_ && packet->pts != AV_NOPTS_VALUE) {
    ended_ = seconds_of(packet->pts, stream.time_base) >
             seconds_of(wanted_.end, demuxer_.video().time_base) + kInterleaving;
  }
  if (&stream == &demuxer_.video()) return decode_video(packet.get());
  if (clip_packet(*packet, stream)) ready_.emplace_back(std::move(packet));
}

void Input::decode_video(const AVPacket* packet) {
  if (video_ended_) return;
  std::string damage =
      decode(*decoder_, packet, [this](Owned<AVFrame> frame) { add_frame(std::move(frame)); });
  if (take_concealment()) damage = "parts of a frame are missing";
  if (damage.empty() || video_ended_ || (may_lack_key_frame_ && first_frame_ == nullptr)) return;
  std::ostringstream text;
  text.precision(1);
  text << std::fixed << "near " << seconds_of(next_time_, demuxer_.video().time_base) << " s, "
       << damage;
  report_.damaged(text.str());
}

// A bare stream has no timestamps, so its frames follow each other at the nominal rate.
void Input::add_frame(Owned<AVFrame> frame) {
  const AVRational time_base = demuxer_.video().time_base;
  std::int64_t& duration = duration_of(*frame);
  if (duration <= 0) duration = av_rescale_q(1, av_inv_q(demuxer_.frame_rate()), time_base);
  const std::int64_t time = frame->best_effort_timestamp;
  frame->pts = time == AV_NOPTS_VALUE ? next_time_ : time;
  next_time_ = frame->pts + duration;
  complete_tags(*frame, demuxer_.video());

  if (frame->pts < wanted_.begin) {
    frame_before_start_ = std::move(frame);
    return;
  }
  add_frame_at_start(frame->pts);
  video_ended_ = video_ended_ || frame->pts >= wanted_.end;
  if (!video_ended_) queue_frame(std::move(frame));
}

// A screen recording holds a frame for as long as nothing moves. If an excerpt would open with such
// a gap, it opens with the frame that was showing.
void Input::add_frame_at_start(std::int64_t next_time) {
  constexpr double kLongestGap = 0.1;  // In seconds. Ordinary video has a frame more often.
  Owned<AVFrame> frame = std::move(frame_before_start_);
  if (!frame) return;
  if (next_time < wanted_.end && seconds_of(next_time, demuxer_.video().time_base) <= kLongestGap)
    return;
  duration_of(*frame) = std::max<std::int64_t>(1, duration_of(*frame) + frame->pts);
  frame->pts = 0;
  queue_frame(std::move(frame));
}

void Input::queue_frame(Owned<AVFrame> frame) {
  if (first_frame_ == nullptr) first_frame_ = frame.get();
  ready_.emplace_back(std::move(frame));
}

// Returns false if none of the packet is wanted. Sound is cut between packets.
bool Input::clip_packet(AVPacket& packet, const AVStream& stream) const {
  const std::int64_t time = packet.pts != AV_NOPTS_VALUE ? packet.pts : packet.dts;
  if (time == AV_NOPTS_VALUE) return !video_ended_ && (first_frame_ || !timeline_.start());
  const auto span = timeline_.clip({time, time + packet.duration}, stream.time_base);
  if (!span) return false;
  if (stream.codecpar->codec_type != AVMEDIA_TYPE_SUBTITLE) return span->begin == time;
  shift_timestamps(packet, span->begin - time);
  packet.duration = span->end - span->begin;
  return true;
}

}  // namespace cli::video
