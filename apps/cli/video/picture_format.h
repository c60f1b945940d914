#pragma once

#include "video/ffmpeg.h"

namespace cli::video {

// The size, samples and colour tags of a video's frames.
struct PictureFormat {
  static PictureFormat of(const AVFrame& frame);

  // The same picture in other samples. Between RGB and YUV, the matrix and the range change too.
  [[nodiscard]] PictureFormat as(AVPixelFormat other) const;

  // Players guess an untagged video's matrix from its size. So if the size changes, the guess for
  // the old size becomes a tag.
  [[nodiscard]] PictureFormat resized(int new_width, int new_height) const;

  // The tag, or else what players would guess.
  [[nodiscard]] AVColorSpace effective_matrix() const;
  [[nodiscard]] bool has_full_range() const;

  [[nodiscard]] bool is_rgb() const;
  [[nodiscard]] bool is_grey() const;
  [[nodiscard]] bool has_alpha() const;
  [[nodiscard]] int bits() const;
  [[nodiscard]] bool is_interlaced() const { return field_order != AV_FIELD_PROGRESSIVE; }

  // True if no pixel changes between the two.
  [[nodiscard]] bool has_same_samples_as(const PictureFormat& other) const;

  void tag(AVFrame& frame) const;

  int width;
  int height;
  AVPixelFormat pixel_format;
  AVColorRange range;
  AVColorSpace matrix;
  AVColorPrimaries primaries;
  AVColorTransferCharacteristic transfer;
  AVChromaLocation chroma_location;
  AVRational pixel_aspect;
  AVFieldOrder field_order;
};

// FFmpeg's old names for full-range YUV, such as yuvj420p, become the plain ones.
AVPixelFormat without_range(AVPixelFormat format);

// Fills in what only the container says about a decoded frame, and states its range as a tag.
void complete_tags(AVFrame& frame, const AVStream& stream);

// The one that loses least. `candidates` must not be empty.
AVPixelFormat nearest_pixel_format(std::vector<AVPixelFormat> candidates, AVPixelFormat wanted,
                                   bool needs_alpha);

}  // namespace cli::video
