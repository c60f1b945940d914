#pragma once

#include <cstddef>
#include <cstdint>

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

// A view of the sums of all of a frame's cells. They are floats, or else 16-bit integers, which
// small cells need if fetching them is to be faster than summing their pixels again.
struct FrameCells {
  CellGrid grid;
  bool in_16_bits = false;
  std::byte* data = nullptr;

  // What a pixel adds to an integer at the peak of its profile. There is room left for rounding.
  [[nodiscard]] float unit() const {
    return 64000.0F / static_cast<float>(grid.cell_width * grid.cell_height);
  }

  // With a spare cache line, which a vector may run into.
  [[nodiscard]] std::size_t bytes() const {
    return offset(0, grid.rows) * (in_16_bits ? sizeof(std::uint16_t) : sizeof(float)) + kCacheLine;
  }

  template <typename T>
  [[nodiscard]] T* at(int column, int row) const {
    return reinterpret_cast<T*>(data) + offset(column, row);
  }

 private:
  [[nodiscard]] std::ptrdiff_t offset(int column, int row) const {
    return (std::ptrdiff_t{row} * grid.columns + column) * grid.node_size;
  }
};

}  // namespace fbl
