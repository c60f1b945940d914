#include "stages/temporal/kalman_gain.h"

#include <algorithm>
#include <cmath>

#include "stages/blur.h"
#include "stages/noise/differences.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/temporal/kalman_gain.cpp"
#include <hwy/foreach_target.h>

#include "image/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// A Kalman filter for each block, in units of the noise. Its process noise is the part of the
// differences that the frame's noise and the mean's do not explain. `luma_gains` may have no data.
void find_kalman_gains(Strip& /*strip*/, const HistoryState& history, const NoiseEstimate& noise,
                       double window, const Image& means, const Image& squares,
                       const Image& luma_gains, const ImageStrip& gains,
                       const ImageStrip& variances) {
  // Margins for how much noise alone varies the mean square and the mean. They grow for correlated
  // noise, of which a block has fewer independent samples.
  constexpr float kPowerMargin = 0.23F;
  constexpr float kMeanMargin = 0.05F;
  // A change of the mean counts far more, since the spatial filter leaves little noise in smooth
  // areas.
  constexpr float kPowerWeight = 2.5F;
  constexpr float kMeanWeight = 16;
  // The Kalman gain never reaches 1. A little more lets what surely moves leave no trail.
  constexpr float kGainBoost = 1.15F;
  // Chroma has at least this share of the luma's gain. More keeps noise wherever only the luma
  // changes, and less lets faint colour trail.
  constexpr float kShareOfLumaGain = 0.4F;
  constexpr float kLeastVariance = 0.02F;  // Motion compensation overshoots.
  if (history.continuity == Continuity::kRepeat) return;
  const bool stale = noise.is_stale;
  const float least_gain = history.continuity == Continuity::kRestart ? 1
                           : stale                                    ? 0
                                   : static_cast<float>(1 / (1 + window));
  const float block_variance_ratio = noise.limited.block_variance_ratio();
  const float root = std::sqrt(block_variance_ratio);
  fill_rows(std::array{gains, variances}, [&](int y) HWY_ATTR {
    return [=, means = means.row<float>(y), squares = squares.row<float>(y),
            luma_row = luma_gains.data != nullptr ? luma_gains.row<float>(y) : nullptr,
            variances = variances.row<float>(y)](int x, Floats* out) HWY_ATTR {
      // A block that came into view is missing, and so has the variance of one frame.
      const Floats variance = hn::IfThenElse(
          at(variances, x) < all(1), hn::Max(at(variances, x), all(kLeastVariance)), all(1));
      const Floats expected = variance + all(1);
      const Floats excess_power =
          hn::NegMulAdd(expected, all(1 + kPowerMargin * root), at(squares, x));
      const Floats excess_mean = hn::NegMulAdd(expected, all(kMeanMargin * block_variance_ratio),
                                               at(means, x) * at(means, x));
      const Floats prior_variance = hn::MulAdd(
          hn::ZeroIfNegative(excess_power), all(kPowerWeight),
          hn::MulAdd(hn::ZeroIfNegative(excess_mean), all(kMeanWeight / block_variance_ratio),
                     stale ? all(0) : variance));
      const Floats gain = hn::Max(
          hn::Max(hn::Min(all(kGainBoost) * prior_variance / (prior_variance + all(kGainBoost)),
                          all(1)),
                  all(least_gain)),
          luma_row != nullptr ? at(luma_row, x) * all(kShareOfLumaGain) : all(0));
      const Floats old_weight = all(1) - gain;
      out[0] = gain;
      out[1] =
          stale ? hn::MulAdd(old_weight, variance, gain)
                : hn::Min(hn::MulAdd(old_weight * old_weight, prior_variance, gain * gain), all(1));
    };
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(find_kalman_gains);

ImageRef kalman_gains(Builder& builder, ImageRef frame, const ChannelNoise& noise,
                      const ChannelHistory& past, const HistoryState& history, double window,
                      ImageRef luma_gains) {
  // In blocks. A wider blur spreads the noise of a moving edge, and a narrower one takes noise for
  // motion.
  constexpr double kBlurSigma = 0.9;
  const BlockDifferences differences = block_differences(builder, frame, past.mean, noise);
  ImageRef means = gaussian_blur(builder, differences.means, kBlurSigma);
  ImageRef squares = gaussian_blur(builder, differences.squares, kBlurSigma);
  ImageRef gains = builder.image(past.variance->like());
  builder.add_kernel("Kalman gain", FBL_DISPATCH(find_kalman_gains), std::cref(history),
                     std::cref(*noise.estimate), window, reads(means), reads(squares),
                     reads(luma_gains), writes(gains), writes(past.variance));
  return gains;
}

}  // namespace fbl
#endif
