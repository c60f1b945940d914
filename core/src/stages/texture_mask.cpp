#include "stages/texture_mask.h"

#include <algorithm>
#include <cmath>

#include "stages/blur.h"
#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/texture_mask.cpp"
#include <hwy/foreach_target.h>

#include "stages/noise/model-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// The magnitude of the image's high-pass detail.
void find_detail(Strip& /*strip*/, const Image& image, const Image& blurred,
                 const ImageStrip& detail) {
  fill_rows(std::array{detail}, [&](int y) HWY_ATTR {
    return [row = image.row<float>(y), around = blurred.row<float>(y)](int x, Floats* out)
               HWY_ATTR { out[0] = finite_or_zero(hn::Abs(at(row, x) - at(around, x))); };
  });
}

// Turns the mean magnitude of the detail into gains. It was measured on means over `side` by `side`
// pixels.
void detail_to_gains(Strip& /*strip*/, const SampleRange& frame, const NoiseModel& frame_noise,
                     int side, float share, const Image& detail, const Image& levels,
                     const ImageStrip& mask) {
  // Contrasts: the detail over the level. Skin is mostly under the first, and hair over the second.
  constexpr float kSmooth = 0.026F;
  constexpr float kTextured = 0.046F;
  // A fraction of white that is added to the level, since contrast is less visible in deep shadows.
  constexpr float kToe = 20.0F / 255;
  const float black = std::min(frame.low, 0.0F) + static_cast<float>(frame.footroom);
  const float white = frame.max_value > 0 ? static_cast<float>(frame.max_value) : frame.high;
  const float toe = std::max(kToe * (white - black), 1e-30F);
  // The mean size of the detail that a camera's noise of 1 gives.
  constexpr float kDetailOfNoise = 0.6F;
  const float residual =
      std::sqrt(frame_noise.block_variance_ratio(side)) / static_cast<float>(side);
  const NoiseModel noise = frame_noise.scaled(kDetailOfNoise * residual, 0, HUGE_VALF);
  fill_rows(std::array{mask}, [&](int y) HWY_ATTR {
    return [=, sizes = detail.row<float>(y), around = levels.row<float>(y)](int x,
                                                                            Floats* out) HWY_ATTR {
      const Floats scale =
          all(1) / (hn::ZeroIfNegative(finite_or_zero(at(around, x) - all(black))) + all(toe));
      const Floats size = at(sizes, x) * scale;
      const Floats noise_contrast = sigma_at(noise, at(around, x)) * scale;
      const Floats texture =
          hn::Sqrt(hn::ZeroIfNegative(hn::NegMulAdd(noise_contrast, noise_contrast, size * size)));
      out[0] = hn::NegMulAdd(ramp(texture, kSmooth, kTextured), all(share), all(1));
    };
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(find_detail);
HWY_EXPORT(detail_to_gains);

ImageRef texture_mask(Builder& builder, const PictureRef& picture, const PictureNoise& noise,
                      double share) {
  // In pixels of a frame that is 480 high, where a face is about 250 wide: the size of the detail,
  // and of the area over which it is averaged.
  constexpr double kDetail = 2;
  constexpr double kArea = 3;
  constexpr double kHeight = 480;
  constexpr double kTallest = 4.0 / 3;  // A face in an upright frame goes by its width.
  constexpr double kFinest = 0.7;       // Of such a pixel, in those that are measured.

  if (share == 0) return nullptr;
  // Of red, green and blue, green is most like luma.
  const int channel = picture.channels_without_chroma() / 2;
  ImageRef image = picture.image(channel);
  double unit =
      std::max(std::min<double>(image->height, kTallest * image->width) / kHeight, kFinest);
  const int halvings = static_cast<int>(std::log2(unit / kFinest));
  unit /= 1 << halvings;
  ImageRef small = downsample(builder, image, halvings, halvings, picture.weights);
  ImageRef levels = gaussian_blur(builder, small, kDetail * unit);
  ImageRef detail = builder.image(small->like());
  builder.add_kernel("texture mask", FBL_DISPATCH(find_detail), reads(small), reads(levels),
                     writes(detail));
  // The mean size of the detail changes slowly, so half the resolution is enough for the rest.
  detail = gaussian_blur(builder, downsample(builder, detail, 1, 1), kArea * unit / 2);
  levels = downsample(builder, levels, 1, 1);
  ImageRef mask = builder.image(detail->like());
  builder.add_kernel("texture mask", FBL_DISPATCH(detail_to_gains), std::cref(*image->range),
                     std::cref(noise[channel].estimate->measured), 1 << halvings,
                     static_cast<float>(share), reads(detail), reads(levels), writes(mask));
  return mask;
}

}  // namespace fbl
#endif
