#include "image/enlarge.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace fbl {
namespace {

// Where the pixels of a long axis lie on a short one.
class Stretch {
 public:
  Stretch(int samples, int pixels) : step_((std::int64_t{samples} << kBits) / pixels) {}

  [[nodiscard]] int sample(int pixel) const { return static_cast<int>(position(pixel) >> kBits); }

  // 1 in the middle of a sample, falling to a hundredth at its borders.
  [[nodiscard]] float centrality(int pixel) const {
    const float off = static_cast<float>(position(pixel) >> (kBits - 16) & 0xFFFF) / 0x8000 - 1;
    float bump = 1 - off * off;
    for (int i = 0; i < 4; ++i) bump *= bump;
    return 0.01F + 0.99F * bump;
  }

  [[nodiscard]] float most_central(int pixels) const {
    float most = 0;
    for (int i = 0; i < pixels; ++i) most = std::max(most, centrality(i));
    return most;
  }

 private:
  static constexpr int kBits = 40;
  [[nodiscard]] std::int64_t position(int pixel) const { return pixel * step_ + step_ / 2; }

  std::int64_t step_;
};

template <typename From, typename To>
void stretch_row(const Image& image, const Image& result, int y) {
  const From* samples = image.row<From>(Stretch(image.height, result.height).sample(y));
  const Stretch across(image.width, result.width);
  To* pixels = result.row<To>(y);
  for (int x = 0, width = result.width; x < width; ++x) pixels[x] = samples[across.sample(x)];
}

template <typename From>
void enlarge_row(const Image& image, const Image& result, int y) {
  (result.type == SampleType::kF32 ? stretch_row<From, float> : stretch_row<From, From>)(image,
                                                                                         result, y);
}

// The result has the image's type, or floats.
void enlarge_any_row(const Image& image, const Image& result, int y) {
  if (image.type == SampleType::kU8) return enlarge_row<std::uint8_t>(image, result, y);
  if (image.type == SampleType::kU16) return enlarge_row<std::uint16_t>(image, result, y);
  stretch_row<float, float>(image, result, y);
}

// The mean of the finite samples that a pixel of `result` covers.
double covered_mean(const Image& image, const Image& weights, const Image& result, int x, int y) {
  const Rect area{x * image.width / result.width, y * image.height / result.height,
                  (x + 1) * image.width / result.width, (y + 1) * image.height / result.height};
  double sum = 0;
  double total = 0;
  for (int j = area.top; j < area.bottom; ++j) {
    for (int i = area.left; i < area.right; ++i) {
      if (!std::isfinite(image.sample(i, j))) continue;
      const double weight = weights.data == nullptr ? 1 : weights.sample(i, j);
      sum += weight * image.sample(i, j);
      total += weight;
    }
  }
  return total > 0 ? sum / total : image.sample(area.left, area.top);
}

}  // namespace

void shrink(const Image& image, const Image& weights, const Image& result, Team& team) {
  team.run_bands(result.height, [&](int top, int bottom) {
    for (int y = top; y < bottom; ++y) {
      for (int x = 0; x < result.width; ++x) {
        const double mean = covered_mean(image, weights, result, x, y);
        if (result.type == SampleType::kU8) result.row<std::uint8_t>(y)[x] = std::lround(mean);
        if (result.type == SampleType::kU16) result.row<std::uint16_t>(y)[x] = std::lround(mean);
        if (result.type == SampleType::kF32) result.row<float>(y)[x] = static_cast<float>(mean);
      }
    }
  });
}

Image enlarge(const Image& image, int width, int height, ImageBuffer& buffer, Team& team) {
  Image shape = image;
  shape.width = width;
  shape.height = height;
  const Image result = buffer.like(shape);
  team.run_bands(height, [&](int top, int bottom) {
    for (int y = top; y < bottom; ++y) enlarge_any_row(image, result, y);
  });
  return result;
}

Image enlargement_weights(const Image& small, const Image& large, const Image& given,
                          ImageBuffer& buffer, Team& team) {
  const bool scaled = given.data != nullptr;
  const Image result = buffer.like({.width = large.width,
                                    .height = large.height,
                                    .type = SampleType::kF32,
                                    .high = scaled ? given.high : 1});
  const Stretch across(small.width, large.width);
  const Stretch down(small.height, large.height);
  const float peak = across.most_central(large.width) * down.most_central(large.height);
  team.run_bands(result.height, [&](int top, int bottom) {
    for (int y = top; y < bottom; ++y) {
      auto* row = result.row<float>(y);
      if (scaled) enlarge_any_row(given, result, y);
      const float share = down.centrality(y) / peak;
      for (int x = 0; x < result.width; ++x)
        row[x] = (scaled ? row[x] : 1) * share * across.centrality(x);
    }
  });
  return result;
}

}  // namespace fbl
