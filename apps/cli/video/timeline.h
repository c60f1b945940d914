#pragma once

#include <optional>

#include "request.h"
#include "video/container.h"
#include "video/demuxer.h"

namespace cli::video {

// A span of time, in the ticks of some time base. The end is not part of it.
struct TimeSpan {
  std::int64_t begin;
  std::int64_t end;
};

// Which part of the input is wanted, and where the output's clock starts. A whole file keeps its
// timestamps. An excerpt starts at zero, and so does a broadcast in a file of another kind.
class Timeline {
 public:
  Timeline(const Demuxer& input, const VideoSettings& settings, const Container& output);

  // In microseconds of the input's clock, if the user has given a start.
  [[nodiscard]] std::optional<std::int64_t> start() const { return start_; }

  // What to add to a timestamp of the input.
  [[nodiscard]] std::int64_t shift(AVRational time_base) const;

  // The rest are on the output's clock. A side that is not cut is at the limit of its type.
  [[nodiscard]] TimeSpan wanted(AVRational time_base) const;

  // Cuts a chapter or a subtitle to what is wanted. Nothing if it is outside that.
  [[nodiscard]] std::optional<TimeSpan> clip(TimeSpan span, AVRational time_base) const;

  // Nothing if the input does not tell its length.
  [[nodiscard]] std::optional<double> fraction_done(std::int64_t time, AVRational time_base) const;

 private:
  // All are in microseconds of the input's clock.
  std::int64_t first_;
  std::optional<std::int64_t> last_;
  std::optional<std::int64_t> start_;
  std::optional<std::int64_t> stop_;
  std::int64_t origin_ = 0;
};

}  // namespace cli::video
