#pragma once

#include <cmath>
#include <cstdint>

namespace fbl {

// How an image is resampled.
struct Scaling {
  // Log2 of each axis's scale. Upsampling interpolates linearly, and downsampling takes block
  // means.
  int x = 0;
  int y = 0;
  int lead_x = 0;  // For chroma that was cropped at an odd pixel. See ChromaAxis.
  int lead_y = 0;

  // Ignores the scales above, and fits the result's own size: by a box filter when it shrinks, and
  // by the nearest neighbour when it grows.
  bool fit = false;

  // Downsamples by a tent filter, so that the result hardly changes when the picture moves by a
  // pixel.
  bool tent = false;

  // With 1, both axes are first scaled by 3/2. With -1, they are last scaled by 2/3. Both use a
  // tent filter.
  int thirds = 0;

  // Where all the samples that a result takes are missing, so is the result. Otherwise it is their
  // plain mean.
  bool keeps_missing = false;

  // The result's length over the image's, unless it is fitted.
  [[nodiscard]] float factor_x() const { return factor(x); }
  [[nodiscard]] float factor_y() const { return factor(y); }
  [[nodiscard]] float factor(int log2) const {
    return std::ldexp(std::pow(1.5F, static_cast<float>(thirds)), log2);
  }

  // The same result, from an image that has been halved so many times.
  [[nodiscard]] Scaling doubled(int times) const {
    Scaling result = *this;
    result.x += times;
    result.y += times;
    return result;
  }
};

// The samples along an axis that each sample of the result covers, for Scaling::fit.
class Fit {
 public:
  Fit(int from, int to)
      : step_(((std::int64_t{from} << kBits) + to - 1) / to), enlarges_(from <= to) {}

  [[nodiscard]] int first(int i) const {
    return static_cast<int>((enlarges_ ? middle(i) : i * step_) >> kBits);
  }
  [[nodiscard]] int count(int i) const { return enlarges_ ? 1 : first(i + 1) - first(i); }

 private:
  static constexpr int kBits = 40;
  [[nodiscard]] std::int64_t middle(int i) const { return i * step_ + step_ / 2; }

  std::int64_t step_;
  bool enlarges_;
};

}  // namespace fbl
