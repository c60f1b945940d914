#include "pixels/subsample.h"

#include <algorithm>
#include <cstdint>

namespace fbl {
namespace {

// Plain loops, which compilers vectorise well enough for a quarter of the pixels.
template <typename T>
void subsample_row(const Image& image, int shift_x, int shift_y, const Image& result, int y) {
  const T* upper = image.row<T>(y << shift_y);
  const T* lower = image.row<T>(std::min((y << shift_y) + shift_y, image.height - 1));
  T* means = result.row<T>(y);
  const std::ptrdiff_t pairs = shift_x == 0 ? 0 : image.width / 2;
  for (std::ptrdiff_t x = 0; x < pairs; ++x) {
    means[x] = static_cast<T>(
        (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1] + 2) >> 2);
  }
  for (std::ptrdiff_t x = pairs; x < result.width; ++x) {
    means[x] = static_cast<T>((upper[x << shift_x] + lower[x << shift_x] + 1) >> 1);
  }
}

}  // namespace

Image subsampled_shape(Image image, int shift_x, int shift_y) {
  image.width = divide_up(image.width, 1 << shift_x);
  image.height = divide_up(image.height, 1 << shift_y);
  return image;
}

Image subsample(const Image& image, int shift_x, int shift_y, ImageBuffer& buffer, Team& team) {
  if (shift_x == 0 && shift_y == 0) return image;
  const Image result = buffer.like(subsampled_shape(image, shift_x, shift_y));
  const auto row =
      image.type == SampleType::kU8 ? subsample_row<std::uint8_t> : subsample_row<std::uint16_t>;
  team.run_bands(result.height, [&](int top, int bottom) {
    for (int y = top; y < bottom; ++y) row(image, shift_x, shift_y, result, y);
  });
  return result;
}

}  // namespace fbl
