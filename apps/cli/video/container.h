#pragma once

#include <filesystem>

#include "video/ffmpeg.h"

namespace cli::video {

// The output's file format, and what it can hold.
class Container {
 public:
  // Goes by the extension, and throws if that is not a video's.
  explicit Container(const std::filesystem::path& path);

  [[nodiscard]] const AVOutputFormat& muxer() const { return *muxer_; }
  [[nodiscard]] bool is(std::string_view name) const { return muxer_->name == name; }
  [[nodiscard]] bool is_y4m() const { return is("yuv4mpegpipe"); }

  // MOV, MP4 and their kin. Only these have edit lists, and a rotation that players honour.
  [[nodiscard]] bool is_quicktime() const;

  // False if it stores only a frame rate.
  [[nodiscard]] bool has_timestamps() const;

  [[nodiscard]] bool has_global_header() const { return (muxer_->flags & AVFMT_GLOBALHEADER) != 0; }

  // True if it is known to hold the codec. The muxer may still refuse a given stream.
  [[nodiscard]] bool holds(AVCodecID codec) const;

  // True if the muxer accepts the stream beside this video. It is tried, on a file in memory.
  [[nodiscard]] bool accepts(const AVStream& stream, const AVCodecContext& video) const;
  [[nodiscard]] bool accepts(const AVCodecContext& encoder, const AVCodecContext& video) const;

  [[nodiscard]] Owned<AVFormatContext> new_file(const std::string& url) const;

 private:
  [[nodiscard]] bool accepts_with(const AVCodecContext& video,
                                  const std::function<void(AVFormatContext&)>& add) const;

  const AVOutputFormat* muxer_;
  bool is_blu_ray_;  // The variant of MPEG-TS that camcorders write too.
};

// Adds a stream for an encoder's packets, or for a copy of another file's.
AVStream& add_stream(AVFormatContext& file, const AVCodecContext& encoder);
AVStream& add_stream(AVFormatContext& file, const AVStream& source);

}  // namespace cli::video
