#include "stages/temporal/recursive_filter.h"

#include <algorithm>
#include <cmath>

#include "stages/blur.h"
#include "stages/noise/differences.h"
#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/temporal/recursive_filter.cpp"
#include <hwy/foreach_target.h>

#include "image/resample-inl.h"
#include "stages/temporal/mean_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// A Kalman filter for each block, in units of the noise. Its process noise is what the differences
// hold beyond the frame's noise and the mean's. `leader` is the first channel's gain, or has no
// data.
void find_kalman_gains(Strip& /*strip*/, const HistoryState& history, const NoiseEstimate& noise,
                       double window, const Image& means, const Image& squares, const Image& leader,
                       const ImageStrip& gains, const ImageStrip& variances) {
  // What chance adds to the two measures, which is more for coarse noise, since a block has fewer
  // grains.
  constexpr float kRoughChance = 0.23F;
  constexpr float kSmoothChance = 0.05F;
  // A smooth change counts far more, since the spatial filter would have left little noise there.
  constexpr float kRoughGain = 2.5F;
  constexpr float kSmoothGain = 16;
  // A little more than Kalman's share, which never reaches 1, so that what surely moves leaves no
  // trace.
  constexpr float kMore = 1.15F;
  // Of the leader's share. More keeps noise wherever only the luma changes, and less lets faint
  // colour trail.
  constexpr float kLed = 0.4F;
  constexpr float kLeastVariance = 0.02F;  // Motion compensation overshoots.
  if (history.continuity == Continuity::kRepeat) return;
  const bool stale = noise.is_stale;
  const float least_share = history.continuity == Continuity::kRestart ? 1
                            : stale                                    ? 0
                                    : static_cast<float>(1 / (1 + window));
  const float coarseness = noise.limited.coarseness();
  const float root = std::sqrt(coarseness);
  fill_rows(std::array{gains, variances}, [&](int y) HWY_ATTR {
    return [=, means = means.row<float>(y), squares = squares.row<float>(y),
            led = leader.data != nullptr ? leader.row<float>(y) : nullptr,
            variances = variances.row<float>(y)](int x, Floats* out) HWY_ATTR {
      // A block that came into view has a gap, and so no history.
      const Floats variance = hn::IfThenElse(
          at(variances, x) < all(1), hn::Max(at(variances, x), all(kLeastVariance)), all(1));
      const Floats expected = variance + all(1);
      const Floats rough = hn::NegMulAdd(expected, all(1 + kRoughChance * root), at(squares, x));
      const Floats smooth =
          hn::NegMulAdd(expected, all(kSmoothChance * coarseness), at(means, x) * at(means, x));
      const Floats doubt =
          hn::MulAdd(hn::ZeroIfNegative(rough), all(kRoughGain),
                     hn::MulAdd(hn::ZeroIfNegative(smooth), all(kSmoothGain / coarseness),
                                stale ? all(0) : variance));
      const Floats share = hn::Max(
          hn::Max(hn::Min(all(kMore) * doubt / (doubt + all(kMore)), all(1)), all(least_share)),
          led != nullptr ? at(led, x) * all(kLed) : all(0));
      const Floats rest = all(1) - share;
      out[0] = share;
      out[1] = stale ? hn::MulAdd(rest, variance, share)
                     : hn::Min(hn::MulAdd(rest * rest, doubt, share * share), all(1));
    };
  });
}

// `output` may have no data, unless the mean is of bytes.
void update_mean(Strip& strip, const HistoryState& history, const BoundedImage& frame,
                 const Image& weights, const Image& gains, const Image& sigmas,
                 const ImageStrip& mean, float step, const Image& output) {
  const bool repeated = history.continuity == Continuity::kRepeat;
  ResampledRows gain_rows(gains, kToRowPairs, strip.scratch);
  ResampledRows sigma_rows(sigmas, kToRowPairs, strip.scratch);
  if (step != 1) {
    const ByteMeanRows rows(frame, mean, strip.scratch);
    for (int y = mean.top; y < mean.bottom; ++y) {
      if (!repeated && (y % 2 == 0 || y == mean.top))
        rows.weigh(gain_rows.row(y / 2), sigma_rows.row(y / 2));
      if (!repeated) rows.take_in(y);
      rows.copy(y, output);
    }
    return;
  }
  auto* scratch = strip.scratch.take<float>(masked_row_pitch(frame.width));
  const auto update = [&]<typename T, typename Mean>(T, Mean) HWY_ATTR {
    for (int y = mean.top; y < mean.bottom; ++y) {
      if (!repeated)
        take_row_in<T, Mean>({frame, weights, y, scratch}, gain_rows.row(y / 2),
                             sigma_rows.row(y / 2), mean, y);
      if (output.data != nullptr) copy_mean_row<T, Mean>(frame, mean, output, y);
    }
  };
  if (mean.type == SampleType::kU16) return update(std::uint16_t{}, std::uint16_t{});
  for_sample_type(frame.type, [&](auto sample) HWY_ATTR { update(sample, float{}); });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(find_kalman_gains);
HWY_EXPORT(update_mean);

namespace {

// Where the first channel's gain `leader` shows motion, the others expect some.
ImageRef kalman_gains(Builder& builder, ImageRef frame, const ChannelNoise& noise,
                      const ChannelHistory& past, const HistoryState& history, double window,
                      ImageRef leader) {
  // In blocks. A wider blur spreads the noise of a moving edge, and a narrower one takes noise for
  // motion.
  constexpr double kBlurSigma = 0.9;
  const bool has_gaps = past.mean->type == SampleType::kU16;
  const BlockDifferences differences =
      block_differences(builder, frame, noise, {past.mean, {}, has_gaps});
  ImageRef means = gaussian_blur(builder, differences.means, kBlurSigma);
  ImageRef squares = gaussian_blur(builder, differences.squares, kBlurSigma);
  ImageRef gains = builder.image(past.variance->like());
  builder.add_kernel("Kalman gain", FBL_DISPATCH(find_kalman_gains), std::cref(history),
                     std::cref(*noise.estimate), window, reads(means), reads(squares),
                     reads(leader), writes(gains), writes(past.variance));
  return gains;
}

// Other stages read a mean in place if it has no gaps and the type that they want. Otherwise they
// get a copy, which is what this returns.
ImageRef copy_of_mean(Builder& builder, const PictureRef& frame, int channel,
                      const ChannelHistory& past, bool unrounded) {
  ImageRef image = frame.image(channel);
  const bool may_have_missing = frame.weights != nullptr || image->type == SampleType::kF32;
  if (!may_have_missing && (unrounded || past.mean->type == image->type)) return nullptr;
  ImageSpec copy = image->like();
  if (unrounded) copy.type = SampleType::kF32;
  return builder.image(copy);
}

}  // namespace

PictureRef recursive_filter(Builder& builder, const PictureRef& frame, const PictureNoise& noise,
                            const History& history, double window, bool unrounded) {
  ImageRef leader = nullptr;
  return frame.with_images([&](int i) {
    const ChannelHistory& past = history.channels[i];
    if (i == 1 && frame.chroma.any())
      leader = resample(builder, leader, {-frame.chroma.x.shift, -frame.chroma.y.shift},
                        past.variance->like());
    ImageRef gains =
        kalman_gains(builder, frame.image(i), noise[i], past, *history.state, window, leader);
    if (i == 0) leader = gains;
    ImageRef copy = copy_of_mean(builder, frame, i, past, unrounded);
    builder
        .add_kernel("recursive filter", FBL_DISPATCH(update_mean), std::cref(*history.state),
                    reads(frame.image(i)), reads(noise[i].weights), reads(gains, kToRowPairs),
                    reads(noise[i].sigmas, kToRowPairs), writes(past.mean), past.step, writes(copy))
        .needs_whole_frame = true;
    return copy != nullptr ? copy : past.mean;
  });
}

}  // namespace fbl
#endif
