#pragma once

#include <gst/video/video.h>

#include <cstddef>
#include <memory>
#include <vector>

#include "support/picture.h"

namespace fbl::test {

struct Unref {
  void operator()(GstBuffer* buffer) const { gst_buffer_unref(buffer); }
  void operator()(GstCaps* caps) const { gst_caps_unref(caps); }
  void operator()(GstMessage* message) const { gst_message_unref(message); }
  void operator()(void* object) const { gst_object_unref(object); }
};
template <typename T>
using Owned = std::unique_ptr<T, Unref>;

// A raw video frame as bytes and a layout.
struct Video {
  GstVideoInfo info{};
  std::vector<std::byte> bytes;
  bool padded = false;

  // Every byte is random, padding and unused bits too. Alpha is the same everywhere.
  Video(GstVideoFormat format, int width, int height,
        GstVideoInterlaceMode mode = GST_VIDEO_INTERLACE_MODE_PROGRESSIVE);

  // With the picture as its luma, or in each of R, G and B.
  Video(GstVideoFormat format, const Picture& picture);

  // Moves to a layout with so many bytes before each plane and after each row, and so many rows
  // after each plane. Buffers then have a video meta.
  void pad(int lead, int row_bytes, int rows);

  // Y, U, V or R, G, B, and then alpha.
  [[nodiscard]] Plane plane(int component) const;
  [[nodiscard]] Picture get(int component = 0) const { return read_plane(plane(component)); }
  // NOLINTNEXTLINE(readability-make-member-function-const): it writes through the plane.
  void set(int component, const Picture& picture) { write_plane(picture, plane(component)); }
  void set_grey(const Picture& picture);

  [[nodiscard]] Owned<GstCaps> caps() const;
  [[nodiscard]] Owned<GstBuffer> buffer() const;

  // The same layout with the buffer's bytes.
  [[nodiscard]] Video with_bytes_of(GstBuffer* buffer) const;

  bool operator==(const Video& other) const { return bytes == other.bytes; }
};

}  // namespace fbl::test
