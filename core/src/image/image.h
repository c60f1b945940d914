#pragma once

#include <cassert>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "base/memory.h"
#include "image/plane.h"

namespace fbl {

// A view of one channel's samples, which are aligned and adjacent.
struct Image {
  std::byte* data = nullptr;
  int width = 0;
  int height = 0;
  std::ptrdiff_t stride = 0;
  SampleType type = SampleType::kU8;

  template <typename T>
  [[nodiscard]] T* row(int y) const {
    assert(data != nullptr);
    assert((std::is_same_v<T, std::byte>) ||
           sizeof(T) == static_cast<std::size_t>(sample_size(type)));
    return reinterpret_cast<T*>(data + y * stride);
  }

  [[nodiscard]] Image cropped(const Rect& area) const {
    assert((Rect{0, 0, width, height}.contains(area)));
    return {row<std::byte>(area.top) + std::ptrdiff_t{area.left} * sample_size(type), area.width(),
            area.height(), stride, type};
  }

  // For code that looks at few pixels.
  [[nodiscard]] float sample(int x, int y) const {
    assert(x >= 0 && x < width && y >= 0 && y < height);
    if (type == SampleType::kU8) return row<std::uint8_t>(y)[x];
    if (type == SampleType::kU16) return row<std::uint16_t>(y)[x];
    return row<float>(y)[x];
  }
};

// The values that a channel of a picture may have, and those that it does have.
struct SampleRange {
  int max_value = 0;  // White, for integer samples.
  int footroom = 0;   // The values at each end of the integers' range that are not legal video.
  int headroom = 0;
  float low = 0;  // No finite sample lies outside [low, high].
  float high = 0;
  bool finite = true;  // No sample is NaN or infinite.

  // The samples have 16 bits, but come from 8-bit video. Their lowest bits are finer than anyone
  // can see, so kernels may work on them in 16-bit lanes.
  bool fixed_point = false;

  // What a sample of 1 stands for in the units above. Only a fixed-point mean of bytes has another.
  float step = 1;
};

// A channel of a picture. Maps that are derived from one, such as gains, are plain images.
struct BoundedImage : Image, SampleRange {
  [[nodiscard]] bool suits_fixed_point() const { return type == SampleType::kU8 || fixed_point; }
};

// The rows of our own images are padded for vector loops. They may be written up to a multiple of
// this many samples, and read for this many from any sample.
inline constexpr int kRowPadding = 64;

// An odd number of cache lines, so that the rows of a column do not compete for one cache set.
inline std::ptrdiff_t padded_stride(int width, SampleType type) {
  const std::ptrdiff_t bytes = (round_up(width, kRowPadding) + kRowPadding) * sample_size(type);
  return bytes | static_cast<std::ptrdiff_t>(kCacheLine);
}

// The bytes of a padded image. Its first row follows a spare cache line, so that every row has a
// sample before it.
inline std::size_t padded_size(const Image& shape) {
  return kCacheLine + padded_stride(shape.width, shape.type) * shape.height;
}

// An image of that size and type, in memory of padded_size.
inline Image padded_image(const Image& shape, std::byte* memory) {
  return {memory + kCacheLine, shape.width, shape.height, padded_stride(shape.width, shape.type),
          shape.type};
}

// Its contents are kept for as long as the shape stays the same.
inline Image padded_image(const Image& shape, Buffer& buffer) {
  return padded_image(shape, buffer.reserve(padded_size(shape)));
}

// The plane itself as an image, or one without data if its samples need unpacking.
inline Image view_of(const Plane& plane) {
  return {plane.is_planar() ? plane.data : nullptr, plane.width, plane.height, plane.stride,
          plane.type};
}

}  // namespace fbl
