#pragma once

#include <cstddef>

#include "image/image.h"

namespace fbl {

// How a picture is cut into cells, each of which has `node_size` sums.
struct CellGrid {
  CellGrid(const Image& picture, int cell_width, int cell_height, int node_size)
      : cell_width(cell_width),
        cell_height(cell_height),
        columns(divide_up(picture.width, cell_width)),
        rows(divide_up(picture.height, cell_height)),
        node_size(node_size) {}

  int cell_width;
  int cell_height;
  int columns;
  int rows;
  int node_size;
};

// A view of the sums of all of a frame's cells.
struct FrameCells {
  CellGrid grid;
  float* data = nullptr;

  // With a spare cache line, which a vector may run into.
  [[nodiscard]] std::size_t bytes() const {
    return offset(0, grid.rows) * sizeof(float) + kCacheLine;
  }

  [[nodiscard]] float* at(int column, int row) const { return data + offset(column, row); }

 private:
  [[nodiscard]] std::ptrdiff_t offset(int column, int row) const {
    return (std::ptrdiff_t{row} * grid.columns + column) * grid.node_size;
  }
};

}  // namespace fbl
