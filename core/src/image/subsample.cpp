#include "image/subsample.h"

#include <algorithm>
#include <array>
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

template <typename T>
void subsample_weighted_row(const Image& image, const Image& weights, const Subsampling& chroma,
                            const Image& result, int y) {
  const std::array rows{std::max(chroma.y.first_pixel(y), 0),
                        std::min(chroma.y.last_pixel(y), image.height - 1)};
  for (int x = 0; x < result.width; ++x) {
    const std::array columns{std::max(chroma.x.first_pixel(x), 0),
                             std::min(chroma.x.last_pixel(x), image.width - 1)};
    float sum = 0;
    float total = 0;
    for (const int j : rows) {
      for (const int i : columns) {
        // Where all are hidden, they count alike.
        const float weight = std::max<float>(weights.row<T>(j)[i], 1e-12F);
        sum += weight * static_cast<float>(image.row<T>(j)[i]);
        total += weight;
      }
    }
    result.row<T>(y)[x] = static_cast<T>((static_cast<int>(2 * sum / total) + 1) / 2);
  }
}

}  // namespace

Image subsampled_shape(Image image, const Subsampling& chroma) {
  image.width = chroma.x.samples(image.width);
  image.height = chroma.y.samples(image.height);
  return image;
}

Image subsample(const Image& image, const Subsampling& chroma, ImageBuffer& buffer, Team& team,
                const Image& weights) {
  if (!chroma.any() || image.data == nullptr) return image;
  const Image result = buffer.like(subsampled_shape(image, chroma));
  const bool bytes = image.type == SampleType::kU8;
  const auto plain = bytes ? subsample_row<std::uint8_t> : subsample_row<std::uint16_t>;
  const auto weighted =
      bytes ? subsample_weighted_row<std::uint8_t> : subsample_weighted_row<std::uint16_t>;
  team.run_bands(result.height, [&](int top, int bottom) {
    for (int y = top; y < bottom; ++y) {
      if (weights.data == nullptr) {
        plain(image, chroma, result, y);
      } else {
        weighted(image, weights, chroma, result, y);
      }
    }
  });
  return result;
}

}  // namespace fbl
