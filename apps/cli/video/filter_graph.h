#pragma once

#include "video/ffmpeg.h"

namespace cli::video {

// A graph of FFmpeg's own filters with one input and one output, for converting video or sound.
class FilterGraph {
 public:
  // `description` begins with a buffer source, and ends with a buffer sink.
  explicit FilterGraph(const std::string& description);

  // Takes null at the end of the stream, and passes on whatever is ready.
  void convert(Owned<AVFrame> frame, const FrameSink& sink);

 private:
  Owned<AVFilterGraph> graph_;
  AVFilterContext* source_ = nullptr;
  AVFilterContext* sink_ = nullptr;
};

inline std::string fraction_text(AVRational number) {
  return std::to_string(number.num) + "/" + std::to_string(number.den);
}

}  // namespace cli::video
