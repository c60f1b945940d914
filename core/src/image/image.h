#pragma once

#include <cassert>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "base/memory.h"
#include "image/plane.h"

namespace fbl {

// Rows of an ImageBuffer may be read and written up to a multiple of this many samples, and read
// for as many again from any sample.
inline constexpr int kRowPadding = 64;

// A view of aligned, unpacked samples: what the engines work on.
struct Image {
  std::byte* data = nullptr;
  int width = 0;
  int height = 0;
  std::ptrdiff_t stride = 0;
  SampleType type = SampleType::kU8;
  int max_value = 0;  // White, for integer samples.
  float low = 0;      // No finite sample lies outside [low, high].
  float high = 0;
  bool finite = true;  // No sample is NaN or infinite.
  int footroom = 0;    // Samples at each end of the integers' range that are not legal video.
  int headroom = 0;
  bool zero_is_gap = false;  // Among 16-bit samples, as NaN is among floats.
  float step = 1;            // What 1 stands for in such an image.
  bool is_sheet = false;     // See SheetBuffer.

  template <typename T>
  [[nodiscard]] T* row(int y) const {
    assert(data != nullptr);
    assert((std::is_same_v<T, std::byte>) ||
           sizeof(T) == static_cast<std::size_t>(sample_size(type)));
    return reinterpret_cast<T*>(data + y * stride);
  }

  // An image without data stays so.
  [[nodiscard]] Image cropped(const Rect& area) const {
    assert(data == nullptr || (Rect{0, 0, width, height}.contains(area)));
    Image part = *this;
    if (data != nullptr)
      part.data = row<std::byte>(area.top) + std::ptrdiff_t{area.left} * sample_size(type);
    part.width = area.width();
    part.height = area.height();
    part.is_sheet = false;
    return part;
  }

  // An image like this one, in the other's memory.
  [[nodiscard]] Image with_rows_of(const Image& other) const {
    assert(other.type == type && other.width == width && other.height == height);
    Image image = *this;
    image.data = other.data;
    image.stride = other.stride;
    return image;
  }

  // For code that looks at few pixels.
  [[nodiscard]] float sample(int x, int y) const {
    assert(x >= 0 && x < width && y >= 0 && y < height);
    if (type == SampleType::kU8) return row<std::uint8_t>(y)[x];
    if (type == SampleType::kU16) return row<std::uint16_t>(y)[x];
    return row<float>(y)[x];
  }
};

// An image without data that has the plane's size and samples.
inline Image shape_of(const Plane& plane) {
  return {.width = plane.width,
          .height = plane.height,
          .type = plane.type,
          .max_value = plane.max_value()};
}

// An image with the size, sample type and bounds of `model`. Its contents are undefined.
inline Image allocate_like(Image model, Buffer& buffer) {
  model.is_sheet = false;
  model.stride =
      std::ptrdiff_t{round_up(model.width, kRowPadding) + kRowPadding} * sample_size(model.type);
  model.data = buffer.reserve(static_cast<std::size_t>(model.stride) * model.height);
  return model;
}

class ImageBuffer {
 public:
  Image like(const Image& model) { return allocate_like(model, buffer_); }

 private:
  Buffer buffer_;
};

}  // namespace fbl
