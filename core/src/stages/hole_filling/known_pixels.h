#pragma once

#include <cstdint>
#include <span>

#include "base/thread_pool.h"
#include "image/image.h"

namespace fbl {

// Tells which pixels lie within a radius of one that has weight: a dilation by a disc. It is done
// at a lower resolution for a larger radius, so it may reach up to two thirds further.
class KnownPixels {
 public:
  // How often the picture should be halved for a radius in pixels.
  static int halvings_for(double radius);

  // `weights` are those of the picture after so many halvings.
  KnownPixels(const Image& weights, int halvings, double radius, Buffer& memory,
              ThreadPool& thread_pool);

  // Sets near[i] to 1 or 0 for pixel (left + i, y).
  void mark_near(int left, int y, std::span<std::uint8_t> near) const;

 private:
  [[nodiscard]] std::uint8_t* row(int y) const { return known_ + y * pitch_ + margin_; }

  int halvings_;
  int height_;
  double radius_;  // In samples.
  int margin_;
  std::ptrdiff_t pitch_;
  std::uint8_t* known_;
};

}  // namespace fbl
