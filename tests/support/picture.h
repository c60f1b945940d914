#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "image/plane.h"

namespace fbl::test {

// A grey picture in its own sample units, unrounded.
struct Picture {
  int width = 0;
  int height = 0;
  int max_value = 255;  // 0 for floats.
  std::vector<double> samples{};

  static Picture make(int width, int height, const std::function<double(int, int)>& sample,
                      int max_value = 255);

  double& at(int x, int y) { return samples[static_cast<std::size_t>(y) * width + x]; }
  [[nodiscard]] double at(int x, int y) const { return row(y)[x]; }
  [[nodiscard]] const double* row(int y) const {
    return &samples[static_cast<std::size_t>(y) * width];
  }

  [[nodiscard]] Picture cropped(const Rect& area) const;
  // Scaled so that white is `white`, and rounded.
  [[nodiscard]] Picture at_depth(int white) const;
  // As floats: offset + scale * sample.
  [[nodiscard]] Picture as_floats(double scale = 1, double offset = 0) const;

  bool operator==(const Picture&) const = default;
};

// The channels of a binary PGM or PPM file.
std::vector<Picture> read_pnm(const std::string& path);
void write_pgm(const Picture& picture, const std::string& path);

Picture read_plane(const Plane& plane);
void write_plane(const Picture& picture, const Plane& plane);

// A picture in memory of exactly its size, as the core takes it.
class Packed {
 public:
  explicit Packed(const Picture& picture);
  Packed(const Packed&) = delete;
  Packed(Packed&&) = default;
  Packed& operator=(const Packed&) = delete;
  Packed& operator=(Packed&&) = default;
  ~Packed() = default;

  [[nodiscard]] const Plane& plane() const { return plane_; }
  [[nodiscard]] Picture picture() const { return read_plane(plane_); }

 private:
  std::vector<std::byte> bytes_;
  Plane plane_;
};

}  // namespace fbl::test
