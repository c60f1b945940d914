// People and words, for what the filters must leave recognisable.
#pragma once

#include <cmath>
#include <numeric>

#include "support/colour.h"

namespace fbl::test {

// Where its parts lie in `portrait`, at a zoom of 1.
inline constexpr Rect kCheeks{32, 52, 105, 70};
inline constexpr Rect kFace{30, 30, 108, 105};
inline constexpr Rect kEye{43, 42, 59, 49};
inline constexpr Rect kHair{10, 2, 100, 15};

// The astronaut's head, with that share of its own lightness, before a bright wall.
inline Channels portrait(double lightness, int zoom) {
  const Channels photo = color_photograph("astronaut.ppm");
  return painted(160 * zoom, 120 * zoom, [&](int x, int y) {
    const double i = 56 + (x + 0.5) / zoom;
    const double j = 40 + (y + 0.5) / zoom;
    if (x >= 110 * zoom) return Colour{235, 235, 230};
    Colour colour{};
    for (int c = 0; c < 3; ++c) {
      const auto across = [&](int row) {
        return std::lerp(photo[c].at(static_cast<int>(i), row),
                         photo[c].at(static_cast<int>(i) + 1, row), i - std::floor(i));
      };
      colour[c] = lightness * std::lerp(across(static_cast<int>(j)),
                                        across(static_cast<int>(j) + 1), j - std::floor(j));
    }
    return colour;
  });
}

inline Picture part(const Picture& picture, const Rect& area, int zoom) {
  return picture.cropped(
      {area.left * zoom, area.top * zoom, area.right * zoom, area.bottom * zoom});
}

// Fills an area with lines of made-up letters, whose strokes are an eighth of their height.
inline void write_words(Picture& page, const Rect& area, int height, double level) {
  const int stroke = std::max(height / 8, 1);
  for (int y = 0; y < area.height(); ++y) {
    for (int x = 0; x < area.width(); ++x) {
      const int column = x % (5 * stroke) / stroke;
      const int row = y % (12 * stroke) / stroke;
      const unsigned letter =
          (x / (5 * stroke) * 7919U + y / (12 * stroke) * 104729U) * 2654435761U >> 20;
      const bool upright = column % 3 == 0 && (letter >> column & 1) != 0;
      const bool across = row % 3 == 0 && (letter >> (4 + row) & 1) != 0;
      if (column < 4 && row < 7 && (upright || across))
        page.at(area.left + x, area.top + y) = level;
    }
  }
}

inline double mean_of(const Picture& picture) {
  return std::reduce(picture.samples.begin(), picture.samples.end()) /
         static_cast<double>(picture.samples.size());
}

inline double median_of(Picture picture) {
  const auto middle = picture.samples.begin() + std::ssize(picture.samples) / 2;
  std::ranges::nth_element(picture.samples, middle);
  return *middle;
}

inline double correlation(const Picture& a, const Picture& b) {
  const auto covariance = [](const Picture& p, const Picture& q) {
    return std::inner_product(p.samples.begin(), p.samples.end(), q.samples.begin(), 0.0) /
               static_cast<double>(p.samples.size()) -
           mean_of(p) * mean_of(q);
  };
  return covariance(a, b) / std::sqrt(covariance(a, a) * covariance(b, b));
}

}  // namespace fbl::test
