#include "stages/temporal/attenuation.h"

#include <algorithm>

#include "stages/blur.h"
#include "stages/noise/differences.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/temporal/attenuation.cpp"
#include <hwy/foreach_target.h>

#include "image/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// The gain is a ratio of two Wiener gains for the spatial filter's change: at the mean's noise,
// over that at a single frame's.
void find_attenuation(Strip& /*strip*/, const ChannelNoise& noise, const Image& squares,
                      const Image& variance, const ImageStrip& gains) {
  constexpr float kDetailGain = 2.5F;  // Losing detail is worse than keeping as much noise.
  // A range sigma of up to four times the noise is meant to remove it. A larger one is meant as an
  // effect, so it is attenuated less.
  const float ratio = 2 * noise.estimate->limited.overall / noise.limit;
  const float strength = std::min(ratio * ratio, 1.0F);
  fill_rows(std::array{gains}, [&](int y) HWY_ATTR {
    return [=, changes = squares.row<float>(y), variances = variance.row<float>(y)](
               int x, Floats* out) HWY_ATTR {
      const Floats residual = at(variances, x);
      const Floats detail = hn::ZeroIfNegative(at(changes, x) - residual) * all(kDetailGain);
      out[0] =
          hn::NegMulAdd(all(strength), detail * (all(1) - residual) / (residual + detail), all(1));
    };
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(find_attenuation);

ImageRef attenuation_gains(Builder& builder, const NoisyPicture& means, const PictureRef& smoothed,
                           int channel) {
  constexpr double kBlurSigma = 0.6;  // In blocks: just enough to hide them.
  const ChannelNoise& noise = means.noise[channel];
  const BlockDifferences changes =
      block_differences(builder, smoothed.image(channel), means.picture.image(channel), noise);
  ImageRef blurred = gaussian_blur(builder, changes.squares, kBlurSigma);
  ImageRef gains = builder.image(blurred->like());
  builder.add_kernel("attenuation", FBL_DISPATCH(find_attenuation), noise, reads(blurred),
                     reads(means.variances[channel]), writes(gains));
  return gains;
}

}  // namespace fbl
#endif
