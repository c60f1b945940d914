#pragma once

#include <array>
#include <cstddef>

#include "base/geometry.h"

namespace fbl {

inline constexpr int kMaxDimension = 32768;

enum class SampleType { kU8, kU16, kF32 };

constexpr int sample_size(SampleType type) {
  return type == SampleType::kU8 ? 1 : type == SampleType::kU16 ? 2 : 4;
}

// A view of one component in the caller's memory, planar or packed, at any alignment.
struct Plane {
  std::byte* data = nullptr;
  int width = 0;
  int height = 0;
  std::ptrdiff_t stride = 0;  // Bytes between rows; negative for a bottom-up picture.
  int step = 1;               // Bytes between the samples of a row.
  SampleType type = SampleType::kU8;
  int bits = 8;   // Significant bits of an integer sample,
  int shift = 0;  // and how many unused bits lie below them.

  // No other thread writes the bytes between the samples. A store may then read those bytes and
  // write them back in whole vectors, which is faster than writing the samples one by one.
  bool exclusive = false;

  [[nodiscard]] std::byte* row(int y) const { return data + y * stride; }
  [[nodiscard]] int max_value() const { return type == SampleType::kF32 ? 0 : (1 << bits) - 1; }

  // Whether the samples are adjacent, aligned and unshifted, so that they need no unpacking.
  [[nodiscard]] bool is_planar() const;

  // Whether the same stages can process the other plane. Its memory, stride and step may differ.
  [[nodiscard]] bool has_same_format_as(const Plane& other) const;

  [[nodiscard]] Plane cropped(const Rect& area) const;
  [[nodiscard]] Plane field(int parity) const;  // The even (0) or odd (1) rows.
};

// Whether the planes are three adjacent bytes of pixels of 3 or 4, in the order RGB or BGR.
bool are_interleaved_bytes(const std::array<Plane, 3>& planes);

// Throw an Error that calls the planes by the given names.
void validate(const Plane& plane, const char* name);
void require_same_size(const Plane& a, const char* a_name, const Plane& b, const char* b_name);
void require_same_samples(const Plane& a, const char* a_name, const Plane& b, const char* b_name);

}  // namespace fbl
