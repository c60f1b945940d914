#pragma once

#include <filesystem>
#include <optional>

#include "report.h"
#include "video/ffmpeg.h"

namespace cli::video {

// Reads a file's packets, and reports the damage that FFmpeg would pass over.
class Demuxer {
 public:
  Demuxer(const std::filesystem::path& path, Report& report);

  [[nodiscard]] const AVFormatContext& file() const { return *file_; }
  [[nodiscard]] const AVStream& video() const { return *video_; }
  [[nodiscard]] AVRational frame_rate() const { return frame_rate_; }

  // As the gif muxer counts: 0 repeats for ever, and -1 plays once. Only a GIF has one.
  [[nodiscard]] std::optional<int> loop_count() const { return loop_count_; }

  // True for MPEG-TS and its kin, whose timestamps begin anywhere and may jump, and whose streams
  // may begin between key frames.
  [[nodiscard]] bool is_broadcast() const {
    return (file_->iformat->flags & AVFMT_TS_DISCONT) != 0;
  }

  // Moves to a key frame before that time, in microseconds. Returns false if it stays where it is.
  bool seek(std::int64_t time);

  // Null at the end.
  Owned<AVPacket> read();

 private:
  void check_for_cut_frame();
  void close_timestamp_jump(AVPacket& packet);

  Report& report_;
  Owned<AVFormatContext> file_;
  AVStream* video_ = nullptr;
  AVRational frame_rate_{};
  std::optional<int> loop_count_;
  std::int64_t end_of_last_packet_ = 0;  // In bytes.

  // For broadcasts, in microseconds: what is added to timestamps, and each stream's next one.
  std::int64_t timestamp_offset_ = 0;
  std::vector<std::optional<std::int64_t>> expected_times_;
};

}  // namespace cli::video
