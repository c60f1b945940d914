#include "stages/temporal/attenuation.h"

#include <algorithm>

#include "stages/blur.h"
#include "stages/noise/differences.h"
#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/temporal/attenuation.cpp"
#include <hwy/foreach_target.h>

#include "engines/pass/write_row-inl.h"
#include "image/resample-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// The Wiener gain of the spatial filter's change at the mean's noise, over that at a frame's.
void find_attenuation(Strip& /*strip*/, const ChannelNoise& noise, const Image& squares,
                      const Image& variance, const ImageStrip& gains) {
  constexpr float kDetailGain = 2.5F;  // Losing detail is worse than keeping as much noise.
  // A range sigma of up to four times the noise is there to remove it. A larger one is there for
  // its look, and is attenuated less.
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

void apply_changes(Strip& strip, const BoundedImage& source, const Image& smoothed,
                   const Image& gains, const BoundedImage& base, float amount,
                   const ImageStrip& result) {
  const Output output{source, result, base, amount};
  ResampledRows gain_rows(gains, kToRowPairs, strip.scratch);
  auto* changes = strip.scratch.take<float>(smoothed.width);
  for (int y = result.top; y < result.bottom; ++y) {
    for_sample_type(smoothed.type, [&]<typename T>(T) HWY_ATTR {
      store_row(
          changes, round_up(smoothed.width, kLanes),
          [after = smoothed.row<T>(y), before = source.row<T>(y), row = gain_rows.row(y / 2)](int x)
              HWY_ATTR { return (load_floats(after + x) - load_floats(before + x)) * at(row, x); });
    });
    write_row(output, 0, y, smoothed.width, changes);
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(find_attenuation);
HWY_EXPORT(apply_changes);

PictureRef attenuate(Builder& builder, const NoisyPicture& means, const PictureRef& smoothed,
                     const Amount& amount) {
  constexpr double kBlurSigma = 0.6;  // In blocks: just enough to hide them.
  return smoothed.with_images([&](int i) {
    ImageRef mean = means.picture.image(i);
    ImageRef changes =
        block_differences(builder, smoothed.image(i), means.noise[i], {mean}).squares;
    ImageRef blurred = gaussian_blur(builder, changes, kBlurSigma);
    ImageRef gains = builder.image(blurred->like());
    builder.add_kernel("attenuation", FBL_DISPATCH(find_attenuation), means.noise[i],
                       reads(blurred), reads(means.variances[i]), writes(gains));
    ImageRef result = builder.image(mean->result());
    builder.add_kernel("blend", FBL_DISPATCH(apply_changes), reads(mean), reads(smoothed.image(i)),
                       reads(gains, kToRowPairs), amount.base(i), amount.value, writes(result));
    return result;
  });
}

}  // namespace fbl
#endif
