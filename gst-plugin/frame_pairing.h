#pragma once

#include <gst/base/gstaggregator.h>
#include <gst/video/video.h>

#include <atomic>
#include <memory>
#include <optional>

namespace fbl::gst {

struct UnrefBuffer {
  void operator()(GstBuffer* buffer) const { gst_buffer_unref(buffer); }
};
using BufferRef = std::unique_ptr<GstBuffer, UnrefBuffer>;

// One of the aggregator's inputs.
struct InputStream {
  // In nanoseconds. Nothing for a buffer without a timestamp.
  [[nodiscard]] std::optional<gint64> start_of(GstBuffer* buffer) const;
  [[nodiscard]] gint64 duration_of(GstBuffer* buffer) const;

  GstAggregatorPad* pad;
  // Of the buffer that is next in its queue. The pad's own caps may already be a later buffer's.
  std::optional<GstVideoInfo> info{};
};

// The aggregator turns a gap event into a buffer without bytes.
bool is_gap(GstBuffer* buffer);

// Finds the mask for each frame of the guide, by running time: the last that has begun when the
// frame does. It keeps that mask for later frames, for as long as no newer one is due.
class FramePairing {
 public:
  struct Mask {
    BufferRef buffer;
    GstVideoInfo info;
  };

  // Returns false if the mask for this frame may still come. After a `timeout` it waits no longer,
  // unless there has been no mask at all.
  bool advance(const InputStream& masks, const InputStream& guides, GstBuffer* frame, bool timeout);

  // Null until there has been one.
  [[nodiscard]] const Mask* mask() const { return mask_.buffer && !flushed_ ? &mask_ : nullptr; }

  // From any thread. It takes effect in the next call of `advance`.
  void flush() { flushed_ = true; }

  void clear() { mask_.buffer.reset(); }

 private:
  void keep(const InputStream& masks, GstBuffer* buffer);

  Mask mask_{};
  std::atomic<bool> flushed_ = false;
};

}  // namespace fbl::gst
