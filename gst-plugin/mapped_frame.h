#pragma once

#include <gst/video/video.h>

#include <optional>

#include "base/memory.h"
#include "image/levels.h"

namespace fbl::gst {

inline constexpr int kMaxFrameSide = 16384;

// Every format that MappedFrame can describe, progressive or interlaced.
GstCaps* supported_caps();

// Without fields in separate buffers. `formats` is a list as caps have them, or null for all.
GstCaps* frame_caps(const char* formats = nullptr);

// One picture of a buffer: the visible part of the frame, or of one of its fields.
struct Picture {
  Frame frame;
  Rect area;   // Where it lies in the buffer's frame or field.
  int parity;  // Which field it is, or -1 for a whole frame.
  Transfer transfer;

  // From the coordinates of the buffer's frame, which metas use, to the picture's.
  [[nodiscard]] Rect locate(Rect rect) const;
};

// A meta's rectangle, cut short where it would overflow.
Rect to_rect(guint x, guint y, guint width, guint height);

// A mapped buffer, as the core's plane views.
class MappedFrame {
 public:
  // Throws if the buffer cannot be mapped, or does not hold the frame that it claims to.
  // The luma is read from `luma_source` if that is not null; see Frame.
  MappedFrame(const GstVideoInfo& info, GstBuffer* buffer, GstMapFlags access, Buffer& unpacked,
              GstBuffer* luma_source = nullptr);

  // For a format whose samples had to be copied to `unpacked`, puts any changes in the buffer.
  void write_back() const;

  // With any fields interleaved, and at the size that the caps give.
  [[nodiscard]] Frame whole() const { return frame_.cropped(size_); }

  // Interleaved fields are two pictures.
  template <typename Function>
  void for_each_picture(const Function& function) const {
    const auto visit = [&](const Frame& source, int parity) {
      const Rect wanted = parity < 0 ? visible_ : field_rows(visible_, parity);
      const Rect area = wanted.clipped_to({0, 0, source.width(), source.height()});
      if (!area.empty()) function(Picture{source.cropped(area), area, parity, transfer()});
    };
    if (!interleaved()) return visit(frame_, single_field() ? 0 : -1);
    visit(frame_.field(0), 0);
    visit(frame_.field(1), 1);
  }

 private:
  struct Mapping : GstVideoFrame {
    Mapping(const GstVideoInfo& info, GstBuffer* buffer, int access);
    [[nodiscard]] Plane component(int index) const;
    ~Mapping() { gst_video_frame_unmap(this); }
    Mapping(const Mapping&) = delete;
    Mapping& operator=(const Mapping&) = delete;
  };

  [[nodiscard]] Transfer transfer() const;
  [[nodiscard]] bool single_field() const;
  [[nodiscard]] bool interleaved() const;

  Mapping mapping_;
  std::optional<Mapping> source_;
  Frame frame_;
  Rect size_;
  Rect visible_;
};

}  // namespace fbl::gst
