#include "stages/blur.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/blur.cpp"
#include <hwy/foreach_target.h>

#include "image/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Fills `row` with the blur of the rows that tap(offset) gives.
template <typename Tap>
HWY_INLINE void convolve(const BlurKernel& kernel, int width, const Tap& tap,
                         float* HWY_RESTRICT row) {
  // Two sums side by side hide the latency of each.
  for (int x = 0; x < width; x += 2 * kLanes) {
    Floats sums[2];
    for (int k = 0; k < 2; ++k)
      sums[k] = load_floats(tap(0) + x + k * kLanes) * all(kernel.weights[0]);
    for (int i = 1; i <= kernel.radius; ++i) {
      for (int k = 0; k < 2; ++k) {
        sums[k] =
            hn::MulAdd(load_floats(tap(-i) + x + k * kLanes) + load_floats(tap(i) + x + k * kLanes),
                       all(kernel.weights[i]), sums[k]);
      }
    }
    for (int k = 0; k < 2; ++k) hn::Store(sums[k], kFloat, row + x + k * kLanes);
  }
}

void blur_strip(Strip& strip, const Image& image, const BlurKernel& kernel,
                const ImageStrip& output) {
  constexpr int kSide = 32;
  static_assert(kSide >= BlurKernel::kMaxRadius);
  auto* scratch = strip.scratch.take<float>(image.width + 4 * kSide);
  for (int y = output.top; y < output.bottom; ++y) {
    float* columns = scratch + kSide;
    for_sample_type(image.type, [&]<typename T>(T) HWY_ATTR {
      std::array<const T*, 2 * kSide + 1> rows;
      for (int i = -kernel.radius; i <= kernel.radius; ++i)
        rows[kSide + i] = clamped_row<T>(image, y + i);
      convolve(
          kernel, image.width, [&](int i) { return rows[kSide + i]; }, columns);
    });
    pad_row(columns, image.width, kernel.radius, 2 * kSide);
    convolve(
        kernel, image.width, [=](int i) { return columns + i; }, output.row<float>(y));
    pad_row(output.row<float>(y), image.width);
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(blur_strip);

BlurKernel::BlurKernel(double sigma)
    : radius(std::min(static_cast<int>(std::ceil(kRadiusInSigmas * sigma)), kMaxRadius)) {
  const auto weight = [sigma](int i) { return std::exp(-i * i / (2 * sigma * sigma)); };
  double sum = 0;
  for (int i = -radius; i <= radius; ++i) sum += weight(i);
  for (int i = 0; i <= radius; ++i) weights[i] = static_cast<float>(weight(i) / sum);
}

ImageRef gaussian_blur(Builder& builder, ImageRef input, double sigma) {
  const BlurKernel kernel(sigma);
  ImageRef output = builder.image(input->float_map());
  builder.add_kernel("Gaussian blur", FBL_DISPATCH(blur_strip), reads(input, kernel.radius), kernel,
                     writes(output));
  return output;
}

}  // namespace fbl
#endif
