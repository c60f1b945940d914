#include "filter/enlargement.h"

#include <algorithm>

#include "image/resample.h"

namespace fbl {
namespace {

// 1 in the middle of a sample, and falling steeply towards its borders.
float centrality(const Fit& fit, int pixel) {
  // A colour that lies in no sample's middle still needs a level.
  constexpr float kAtBorder = 0.01F;
  constexpr int kSquarings = 4;  // To half at a fifth of the way out.
  float bump = 1 - fit.offset(pixel) * fit.offset(pixel);
  for (int i = 0; i < kSquarings; ++i) bump *= bump;
  return kAtBorder + (1 - kAtBorder) * bump;
}

float most_central(const Fit& fit, int pixels) {
  float most = 0;
  for (int i = 0; i < pixels; ++i) most = std::max(most, centrality(fit, i));
  return most;
}

}  // namespace

Image fitted(const Image& image, const Image& guide, const Image& weights, ImageBuffer& buffer,
             Team& team) {
  Image shape = image;
  shape.width = guide.width;
  shape.height = guide.height;
  // Weights matter only where samples are averaged.
  const bool averages = image.width > guide.width || image.height > guide.height;
  return resample(image, {.fit = true}, buffer.like(shape), team, averages ? weights : Image{});
}

Image enlargement_weights(const Image& small, const Image& guide, const Image& given,
                          ImageBuffer& buffer, Team& team) {
  const bool scaled = given.data != nullptr;
  const Image result = buffer.like({.width = guide.width,
                                    .height = guide.height,
                                    .type = SampleType::kF32,
                                    .high = scaled ? given.high : 1});
  if (scaled) resample(given, {.fit = true}, result, team);
  const Fit across(small.width, guide.width);
  const Fit down(small.height, guide.height);
  const float peak = most_central(across, guide.width) * most_central(down, guide.height);
  team.run_bands(result.height, [&](int top, int bottom) {
    for (int y = top; y < bottom; ++y) {
      auto* row = result.row<float>(y);
      const float share = centrality(down, y) / peak;
      for (int x = 0; x < result.width; ++x)
        row[x] = (scaled ? row[x] : 1) * share * centrality(across, x);
    }
  });
  return result;
}

}  // namespace fbl
