#pragma once

#include <deque>
#include <optional>
#include <variant>

#include "video/demuxer.h"
#include "video/timeline.h"

namespace cli::video {

// A decoded frame of the video, or a packet of another stream.
using Item = std::variant<Owned<AVFrame>, Owned<AVPacket>>;

// The wanted part of a file, in the file's order and on the output's clock.
class Input {
 public:
  // Reads as far as the first frame, and throws if there is none.
  Input(Demuxer& demuxer, const Timeline& timeline, Report& report);

  // Only a frame tells the video's true format. Call this before `next`.
  [[nodiscard]] const AVFrame& first_frame() const { return *first_frame_; }

  // Nothing at the end.
  std::optional<Item> next();

 private:
  void read_packet();
  void decode_video(const AVPacket* packet);
  void add_frame(Owned<AVFrame> frame);
  void add_frame_at_start(std::int64_t next_time);
  void queue_frame(Owned<AVFrame> frame);
  [[nodiscard]] bool clip_packet(AVPacket& packet, const AVStream& stream) const;

  Demuxer& demuxer_;
  const Timeline& timeline_;
  Report& report_;
  Owned<AVCodecContext> decoder_;
  TimeSpan wanted_;  // In the video's time base, as is next_time_.
  std::int64_t next_time_;
  bool may_lack_key_frame_;  // The first frames may then be undecodable without being damaged.

  std::deque<Item> ready_;
  const AVFrame* first_frame_ = nullptr;
  Owned<AVFrame> frame_before_start_;
  bool video_ended_ = false;
  bool ended_ = false;
};

}  // namespace cli::video
