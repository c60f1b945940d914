#pragma once

#include <cstddef>
#include <utility>
#include <vector>

namespace fbl {

// One half of an axis of a symmetric window, cut into bins that each stand for a mirrored pair.
struct HalfAxis {
  // Bin i ends edges[i] cells from the centre, counting the centre cell of an odd window.
  std::vector<int> edges;
  bool odd = false;  // The window's centre is a cell, not the border between two.

  // A bin for each of `cells` cells.
  static HalfAxis uniform(int cells, bool odd) {
    HalfAxis axis{std::vector<int>(cells), odd};
    for (int i = 0; i < cells; ++i) axis.edges[i] = i + 1;
    return axis;
  }

  [[nodiscard]] int bins() const { return static_cast<int>(edges.size()); }

  // The cells, on both sides of the centre, in the first `count` bins.
  [[nodiscard]] int span(int count) const {
    return count == 0 ? 0 : 2 * edges[count - 1] - (odd ? 1 : 0);
  }
};

// A spatial kernel that is even in x and in y, held as its value on each bin of one quadrant.
struct Quadrant {
  HalfAxis x;
  HalfAxis y;
  std::vector<double> values;

  Quadrant(HalfAxis x_axis, HalfAxis y_axis)
      : x(std::move(x_axis)),
        y(std::move(y_axis)),
        values(static_cast<std::size_t>(x.bins()) * y.bins()) {}

  double& at(int i, int j) { return values[j * x.bins() + i]; }

  // Zero past the last bin.
  [[nodiscard]] double value(int i, int j) const {
    return i < x.bins() && j < y.bins() ? values[j * x.bins() + i] : 0;
  }

  // The cells that bin (i, j) covers in all four quadrants.
  [[nodiscard]] double area(int i, int j) const {
    return static_cast<double>(x.span(i + 1) - x.span(i)) * (y.span(j + 1) - y.span(j));
  }

  // The sum of the kernel over the whole window.
  [[nodiscard]] double mass() const {
    double sum = 0;
    for (int j = 0; j < y.bins(); ++j) {
      for (int i = 0; i < x.bins(); ++i) sum += value(i, j) * area(i, j);
    }
    return sum;
  }
};

}  // namespace fbl
