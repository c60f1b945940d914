#pragma once

#include <algorithm>

#include "base/geometry.h"

namespace fbl {

// A grid of nearly equal tiles over an area. No engine's output depends on how it is cut, so the
// cut may follow the number of threads.
class Tiles {
 public:
  // No tile is larger than the given size.
  Tiles(int width, int height, int tile_width, int tile_height)
      : width_(width),
        height_(height),
        columns_(divide_up(width, tile_width)),
        rows_(divide_up(height, tile_height)),
        tile_width_(divide_up(width, columns_)),
        tile_height_(divide_up(height, rows_)) {}

  // For engines that pay for a margin around each tile: as tall as leaves every thread several
  // tiles, but not lower than `least_height`.
  static Tiles tall(int width, int height, int tile_width, int least_height, int threads) {
    constexpr int kTilesPerThread = 8;
    const int wanted = threads == 1 ? 1 : kTilesPerThread * threads;
    const int rows = divide_up(wanted, divide_up(width, tile_width));
    return {width, height, tile_width, std::max(least_height, divide_up(height, rows))};
  }

  [[nodiscard]] int count() const { return columns_ * rows_; }
  [[nodiscard]] int tile_width() const { return tile_width_; }
  [[nodiscard]] int tile_height() const { return tile_height_; }

  [[nodiscard]] Rect operator[](int index) const {
    const int column = index % columns_;
    const int row = index / columns_;
    return {column * width_ / columns_, row * height_ / rows_, (column + 1) * width_ / columns_,
            (row + 1) * height_ / rows_};
  }

 private:
  int width_;
  int height_;
  int columns_;
  int rows_;
  int tile_width_;
  int tile_height_;
};

}  // namespace fbl
