#include "pixels/subsample.h"

#include <algorithm>
#include <cstdint>

namespace fbl {
namespace {

// Plain loops, which compilers vectorise well enough for a quarter of the pixels.
template <typename T>
void subsample_row(const Image& image, const Subsampling& chroma, const Image& result, int y) {
  const T* upper = image.row<T>(std::max(chroma.y.first_pixel(y), 0));
  const T* lower = image.row<T>(std::min(chroma.y.last_pixel(y), image.height - 1));
  T* means = result.row<T>(y);
  const std::ptrdiff_t lead = chroma.x.lead;
  const std::ptrdiff_t pairs_end = chroma.x.shift == 0 ? 0 : chroma.x.sample_at(image.width);
  const auto column = [&](std::ptrdiff_t x) { return upper[x] + lower[x]; };
  if (lead > 0) means[0] = static_cast<T>((column(0) + 1) >> 1);
  for (std::ptrdiff_t x = lead; x < pairs_end; ++x)
    means[x] = static_cast<T>((column(2 * x - lead) + column(2 * x - lead + 1) + 2) >> 2);
  for (std::ptrdiff_t x = pairs_end; x < result.width; ++x)
    means[x] = static_cast<T>((column((x << chroma.x.shift) - lead) + 1) >> 1);
}

}  // namespace

Image subsampled_shape(Image image, const Subsampling& chroma) {
  image.width = chroma.x.samples(image.width);
  image.height = chroma.y.samples(image.height);
  return image;
}

Image subsample(const Image& image, const Subsampling& chroma, ImageBuffer& buffer, Team& team) {
  if (!chroma.any()) return image;
  const Image result = buffer.like(subsampled_shape(image, chroma));
  const auto row =
      image.type == SampleType::kU8 ? subsample_row<std::uint8_t> : subsample_row<std::uint16_t>;
  team.run_bands(result.height, [&](int top, int bottom) {
    for (int y = top; y < bottom; ++y) row(image, chroma, result, y);
  });
  return result;
}

}  // namespace fbl
