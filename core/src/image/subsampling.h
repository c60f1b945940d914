#pragma once

#include <algorithm>

#include "base/geometry.h"

namespace fbl {

// How chroma lies on the pixels along one axis.
struct ChromaAxis {
  int shift = 0;  // Log2 of the pixels that a sample covers: 0 or 1.
  int lead = 0;   // How many of the first sample's pixels were cropped away: 0 or 1.

  [[nodiscard]] int samples(int pixels) const { return divide_up(lead + pixels, 1 << shift); }
  [[nodiscard]] int sample_at(int pixel) const { return (lead + pixel) >> shift; }

  // The pixels that a sample covers. They may lie just outside the picture.
  [[nodiscard]] int first_pixel(int sample) const { return (sample << shift) - lead; }
  [[nodiscard]] int last_pixel(int sample) const { return first_pixel(sample) + shift; }

  // The same for a picture that begins at that pixel.
  [[nodiscard]] ChromaAxis from(int pixel) const { return {shift, (lead + pixel) & shift}; }

  bool operator==(const ChromaAxis&) const = default;
};

struct Subsampling {
  ChromaAxis x;
  ChromaAxis y;

  [[nodiscard]] bool any() const { return x.shift + y.shift > 0; }

  // The samples that cover an area, of a plane that has so many rows: a field may lack its last.
  [[nodiscard]] Rect samples_in(const Rect& area, int rows) const {
    return {x.sample_at(area.left), y.sample_at(area.top), x.samples(area.right),
            std::min(rows, y.samples(area.bottom))};
  }

  bool operator==(const Subsampling&) const = default;
};

}  // namespace fbl
