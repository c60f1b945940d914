#include "frame_pairing.h"

#include <algorithm>
#include <cmath>

namespace fbl::gst {

// A buffer without a duration lasts for one frame of its caps, or else for no time.
gint64 InputStream::duration_of(GstBuffer* buffer) const {
  double duration = 0;
  if (GST_BUFFER_DURATION_IS_VALID(buffer)) {
    duration = static_cast<double>(GST_BUFFER_DURATION(buffer));
  } else if (info && info->fps_n > 0) {
    duration = 1e9 * info->fps_d / info->fps_n;
  }
  return static_cast<gint64>(duration / std::abs(pad->segment.rate));
}

std::optional<gint64> InputStream::start_of(GstBuffer* buffer) const {
  const GstClockTime time = GST_BUFFER_PTS(buffer);
  guint64 distance = 0;
  GST_OBJECT_LOCK(pad);
  const int sign =
      GST_CLOCK_TIME_IS_VALID(time) && pad->segment.format == GST_FORMAT_TIME
          ? gst_segment_to_running_time_full(&pad->segment, GST_FORMAT_TIME, time, &distance)
          : 0;
  GST_OBJECT_UNLOCK(pad);
  return sign == 0 ? std::nullopt : std::optional(sign * static_cast<gint64>(distance));
}

bool is_gap(GstBuffer* buffer) {
  return GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_GAP) && gst_buffer_get_size(buffer) == 0;
}

void FramePairing::keep(const InputStream& masks, GstBuffer* buffer) {
  if (masks.info && !is_gap(buffer)) mask_ = {BufferRef(gst_buffer_ref(buffer)), *masks.info};
}

// A mask stays in its pad's queue while it covers later frames too. The aggregator would otherwise
// wait for the next, which may come only after those frames.
bool FramePairing::advance(const InputStream& masks, const InputStream& guides, GstBuffer* frame,
                           bool timeout) {
  if (flushed_.exchange(false)) clear();
  const std::optional<gint64> frame_start = guides.start_of(frame);
  const gint64 frame_duration = guides.duration_of(frame);
  while (const BufferRef next{gst_aggregator_pad_peek_buffer(masks.pad)}) {
    const std::optional<gint64> start = masks.start_of(next.get());
    if (!start || !frame_start) {  // Without timestamps they pair in order.
      keep(masks, next.get());
      gst_aggregator_pad_drop_buffer(masks.pad);
      return true;
    }
    // Two clocks never agree exactly, so a mask may begin half a frame late.
    const gint64 duration = masks.duration_of(next.get());
    const gint64 slack = (duration > 0 ? std::min(duration, frame_duration) : frame_duration) / 2;
    const bool is_early = *start > *frame_start + slack;
    // The first mask serves the frames before it too.
    if (!is_early || mask() == nullptr) keep(masks, next.get());
    if (is_early) return true;
    const gint64 left = *start + std::max(duration, 2 * slack) - (*frame_start + slack);
    if (left <= frame_duration) gst_aggregator_pad_drop_buffer(masks.pad);
    if (left > 0 || *start == *frame_start) return true;
  }
  return (timeout && mask() != nullptr) || gst_aggregator_pad_is_eos(masks.pad);
}

}  // namespace fbl::gst
