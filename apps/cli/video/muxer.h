#pragma once

#include <optional>

#include "video/container.h"

namespace cli::video {

// Writes packets to a file or a pipe, in the order of their times.
class Muxer {
 public:
  // `name` is the output's name for errors.
  Muxer(const Container& container, const std::string& url, const std::string& name);

  // Add streams and metadata to this, and then call `write_header`.
  [[nodiscard]] AVFormatContext& file() { return *file_; }

  // `loop_count` is for an animation; see Demuxer.
  void write_header(int loop_count);

  // The packet's timestamps are in `time_base`.
  void write(Owned<AVPacket> packet, AVRational time_base, const AVStream& stream);

  void finish();

 private:
  void set_option(const char* name, const std::string& value);

  const Container& container_;
  std::string failure_;
  Owned<AVFormatContext> file_;

  struct LastPacket {
    std::int64_t dts;
    std::int64_t duration;
  };
  std::vector<std::optional<LastPacket>> last_packets_;  // For each stream.
};

}  // namespace cli::video
