#include "video/timeline.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace cli::video {
namespace {

std::int64_t microseconds(double seconds) { return std::llround(seconds * AV_TIME_BASE); }

// Sound may begin a little before zero, to prime its decoder. That is not the clip's beginning.
std::int64_t first_time_of(const Demuxer& input) {
  const std::int64_t time = input.file().start_time;
  if (time == AV_NOPTS_VALUE) return 0;
  return input.is_broadcast() ? time : std::max<std::int64_t>(time, 0);
}

}  // namespace

Timeline::Timeline(const Demuxer& input, const VideoSettings& settings, const Container& output)
    : first_(first_time_of(input)) {
  if (input.file().duration > 0) last_ = first_ + input.file().duration;
  if (input.is_broadcast() && !output.is("mpegts")) origin_ = first_;
  if (settings.start.value_or(0) > 0) {
    first_ += microseconds(*settings.start);
    start_ = origin_ = first_;
  }
  if (settings.duration) {
    stop_ = first_ + microseconds(*settings.duration);
    last_ = std::min(*stop_, last_.value_or(*stop_));
  }
}

std::int64_t Timeline::shift(AVRational time_base) const {
  return -av_rescale_q(origin_, kMicroseconds, time_base);
}

TimeSpan Timeline::wanted(AVRational time_base) const {
  using Limits = std::numeric_limits<std::int64_t>;
  if (!stop_) return {start_ ? 0 : Limits::min(), Limits::max()};
  // However short the duration, it holds the frame at its start.
  const std::int64_t end =
      av_rescale_q_rnd(*stop_ - origin_, kMicroseconds, time_base, AV_ROUND_UP);
  return {start_ ? 0 : Limits::min(), end};
}

std::optional<TimeSpan> Timeline::clip(TimeSpan span, AVRational time_base) const {
  const auto [begin, end] = wanted(time_base);
  if (span.begin >= end || (span.begin < begin && span.end <= begin)) return std::nullopt;
  return TimeSpan{std::max(span.begin, begin), std::min(span.end, end)};
}

std::optional<double> Timeline::fraction_done(std::int64_t time, AVRational time_base) const {
  if (!last_ || *last_ <= first_) return std::nullopt;
  const std::int64_t done = av_rescale_q(time, time_base, kMicroseconds) + origin_ - first_;
  return static_cast<double>(done) / static_cast<double>(*last_ - first_);
}

}  // namespace cli::video
