#pragma once

#include <array>

#include "image/plane.h"
#include "image/subsampling.h"

namespace fbl {

enum class ColorModel { kGray, kYuv, kRgb };

// A view of a picture's components. Padding is not part of it.
struct Frame {
  ColorModel model = ColorModel::kGray;
  std::array<Plane, 3> planes{};  // Y, or Y U V, or R G B.
  Subsampling chroma{};
  bool limited_range = false;  // Black and white are 16 and 235 in 8-bit levels.

  int parity = 0;  // 1 for the odd field of interlaced video.

  // If it has data, each pixel's weight as a neighbour. It is only read.
  Plane alpha{};

  // If it has data, the luma is read from here, and planes[0] is only written. It has the layout of
  // planes[0], stays as it is, and can be read for kSourceSlack bytes past its end.
  Plane luma_source{};
  static constexpr int kSourceSlack = 512;

  [[nodiscard]] int width() const { return planes[0].width; }
  [[nodiscard]] int height() const { return planes[0].height; }
  [[nodiscard]] int plane_count() const { return model == ColorModel::kGray ? 1 : 3; }

  [[nodiscard]] Rect bounds() const { return {0, 0, width(), height()}; }
  [[nodiscard]] bool has_same_format_as(const Frame& other) const;

  // With every chroma sample that covers a pixel of the area.
  [[nodiscard]] Frame cropped(const Rect& area) const;

  // The even (0) or odd (1) rows. With 4:2:0, the last of them may have no chroma row.
  [[nodiscard]] Frame field(int which) const;
};

// The part of an area that lies in one field, in that field's rows.
constexpr Rect field_rows(const Rect& area, int parity) {
  return {area.left, (area.top + 1 - parity) >> 1, area.right, (area.bottom + 1 - parity) >> 1};
}

void validate(const Frame& frame);

}  // namespace fbl
