#include "stages/hole_filling/known_pixels.h"

#include <algorithm>
#include <cmath>

namespace fbl {

int KnownPixels::halvings_for(double radius) {
  constexpr double kLeastSamples = 3;
  return std::max(0, static_cast<int>(std::floor(std::log2(radius / kLeastSamples))));
}

KnownPixels::KnownPixels(const Image& weights, int halvings, double radius, Buffer& memory,
                         ThreadPool& thread_pool)
    : halvings_(halvings),
      height_(weights.height),
      // Two samples can be up to one further apart than pixels within them.
      radius_(halvings == 0 ? radius : std::ceil(std::ldexp(radius, -halvings)) + 0.5),
      margin_(static_cast<int>(radius_)),
      pitch_(weights.width + 2 * margin_),
      known_(reinterpret_cast<std::uint8_t*>(memory.reserve(pitch_ * height_))) {
  thread_pool.run_strips(height_, [&](int top, int bottom) {
    for (int y = top; y < bottom; ++y) {
      std::fill_n(row(y) - margin_, pitch_, 0);
      const auto mark = [&](const auto* samples) {
        std::transform(samples, samples + weights.width, row(y),
                       [](auto weight) { return weight > 0; });
      };
      if (weights.type == SampleType::kU8) mark(weights.row<std::uint8_t>(y));
      if (weights.type == SampleType::kU16) mark(weights.row<std::uint16_t>(y));
      if (weights.type == SampleType::kF32) mark(weights.row<float>(y));
    }
  });
}

void KnownPixels::mark_near(int left, int y, std::span<std::uint8_t> near) const {
  const int width = static_cast<int>(near.size());
  const int first = left >> halvings_;
  const int count = ((left + width - 1) >> halvings_) - first + 1;
  const int middle = y >> halvings_;
  std::uint8_t* __restrict marks = near.data();
  std::fill_n(marks, count, 0);
  for (int j = std::max(middle - margin_, 0); j <= std::min(middle + margin_, height_ - 1); ++j) {
    const auto half_width =
        static_cast<int>(std::sqrt(radius_ * radius_ - (j - middle) * (j - middle)));
    for (int dx = -half_width; dx <= half_width; ++dx) {
      const std::uint8_t* known = row(j) + first + dx;
      for (int i = 0; i < count; ++i) marks[i] |= known[i];
    }
  }
  // From samples to pixels, backwards because both lie in the one array.
  for (int i = width - 1; halvings_ > 0 && i >= 0; --i)
    marks[i] = marks[((left + i) >> halvings_) - first];
}

}  // namespace fbl
