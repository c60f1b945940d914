#include "stages/temporal/recursive_filter.h"

#include <cstdint>

#include "stages/resample.h"
#include "stages/temporal/kalman_gain.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/temporal/recursive_filter.cpp"
#include <hwy/foreach_target.h>

#include "image/fixed_point-inl.h"
#include "image/missing-inl.h"
#include "image/resample-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// Noise hardly reaches so many sigmas, so a pixel that does has moved by itself. Between the two,
// the weight of its mean falls to 0.
constexpr float kOutlierSigmas = 3.9F;
constexpr float kSureOutlierSigmas = 5.4F;
constexpr float kRampSigmas = kSureOutlierSigmas - kOutlierSigmas;

template <typename T>
HWY_INLINE void update_float_row(const MaskedRow<T> samples, const float* gains,
                                 const float* sigmas, const Image& mean, int y) {
  // A missing pixel keeps its mean, unless its block moves so much that it has this gain.
  constexpr float kMovingGain = 0.7F;
  auto* HWY_RESTRICT means = mean.row<float>(y);
  const RowAhead<Access::kWrite> next(mean, y + 1);
  for (int x = 0, width = mean.width; x < width; x += kLanes) {
    next.fetch(x);
    const Floats sample = samples(x);
    const Floats old = at(means, x);
    const Floats difference = old - sample;
    const Floats inlier = hn::NegMulAdd(hn::Abs(difference) / at(sigmas, x), all(1 / kRampSigmas),
                                        all(kSureOutlierSigmas / kRampSigmas));
    const Floats old_weight = hn::Min(all(1) - at(gains, x), inlier);
    // The comparison fails too if either is missing.
    const Floats updated =
        hn::IfThenElse(inlier > all(0), hn::MulAdd(old_weight, difference, sample), sample);
    const auto keeps_old = hn::AndNot(hn::IsFinite(sample), at(gains, x) < all(kMovingGain));
    hn::Store(hn::IfThenElse(keeps_old, old, updated), kFloat, means + x);
  }
  pad_row(means, mean.width);
}

// The output stays within the frame's bounds, on which the engines rely.
template <typename T>
HWY_INLINE void copy_float_row(const BoundedImage& frame, const Image& mean, const Image& output,
                               int y) {
  const auto known = [samples = frame.row<T>(y), means = mean.row<float>(y), low = frame.low,
                      high = frame.high](int x) HWY_ATTR {
    const Floats sample = load_floats(samples + x);
    return hn::IfThenElse(hn::IsFinite(at(means, x) - sample),
                          hn::Clamp(at(means, x), all(low), all(high)), sample);
  };
  if (output.type != SampleType::kF32) return store_row(output.row<T>(y), frame.width, known);
  store_row(output.row<float>(y), frame.width, known);
  pad_row(output.row<float>(y), frame.width);
}

// The same two steps in 16-bit lanes.
class FixedPointUpdate {
 public:
  FixedPointUpdate(const BoundedImage& frame, const BoundedImage& mean, Arena& arena)
      : frame_(frame),
        mean_(mean),
        old_weights_(arena.take<std::uint16_t>(frame.width)),
        slopes_(arena.take<std::uint16_t>(frame.width)) {}

  // For the rows that follow, with a value for each two pixels.
  HWY_INLINE void set_gains(const float* gains, const float* sigmas) const {
    // From the mean's units, through a high multiply, to steps of the ramp.
    const float slope = 65536 * mean_.step * kRampSteps / kRampSigmas;
    store_twice(old_weights_, frame_.width, [=](std::ptrdiff_t i) HWY_ATTR {
      return hn::NegMulAdd(at(gains, i), all(UINT16_MAX), all(UINT16_MAX));
    });
    store_twice(slopes_, frame_.width, [=](std::ptrdiff_t i) HWY_ATTR {
      return hn::Min(all(slope) / at(sigmas, i), all(UINT16_MAX));
    });
  }

  // Products are rounded towards the sample, so the mean always reaches one that stays.
  template <typename T>
  HWY_INLINE void update_row(int y) const {
    constexpr auto kRampTop = static_cast<int>(kRampSteps * kSureOutlierSigmas / kRampSigmas);
    const T* samples = frame_.row<T>(y);
    const std::uint16_t* old_weights = old_weights_;
    const std::uint16_t* slopes = slopes_;
    auto* HWY_RESTRICT means = mean_.row<std::uint16_t>(y);
    const RowAhead<Access::kWrite> next_means(mean_, y + 1);
    const RowAhead next_samples(frame_, y + 1);
    for (int x = 0, width = frame_.width; x < width; x += kShortLanes) {
      next_means.fetch(x);
      next_samples.fetch(x);
      const Shorts sample = load_fixed(samples + x);
      const Shorts old = load_fixed(means + x);
      const Shorts above = hn::SaturatedSub(old, sample);
      const Shorts below = hn::SaturatedSub(sample, old);
      const Shorts steps = hn::SaturatedSub(all_shorts(kRampTop),
                                            hn::MulHigh(above | below, load_fixed(slopes + x)));
      const Shorts inlier =
          hn::Min(steps, all_shorts(kRampSteps)) * all_shorts(UINT16_MAX / kRampSteps);
      const Shorts weight =
          hn::IfThenZeroElse(old == all_shorts(0), hn::Min(load_fixed(old_weights + x), inlier));
      const Shorts updated = sample + hn::MulHigh(above, weight) - hn::MulHigh(below, weight);
      hn::Store(hn::Max(updated, all_shorts(1)), kShort, means + x);
    }
  }

  HWY_INLINE void copy_row_to_bytes(int y, const Image& output) const {
    const std::uint16_t* means = mean_.row<std::uint16_t>(y);
    auto* HWY_RESTRICT bytes = output.row<std::uint8_t>(y);
    const Shorts low = all_shorts(static_cast<int>(frame_.low) << 8);
    const Shorts high = all_shorts(static_cast<int>(frame_.high) << 8);
    for (int x = 0, width = frame_.width; x < width; x += kShortLanes)
      store_fixed(hn::Clamp(load_fixed(means + x), low, high), kShortLanes, bytes + x);
  }

 private:
  static constexpr int kRampSteps = 32;  // With more, the slope of the least noise would not fit.

  const BoundedImage& frame_;
  const BoundedImage& mean_;
  std::uint16_t* old_weights_;  // 1 less the gain.
  std::uint16_t* slopes_;       // Of the ramp.
};

}  // namespace

// `copy` may have no data. Two rows share their gains, which change slowly.
void update_mean(Strip& strip, const HistoryState& history, const BoundedImage& frame,
                 const Image& weights, const Image& gains, const Image& sigmas,
                 const ImageStrip& mean, const Image& copy) {
  const bool is_new = history.continuity != Continuity::kRepeat;
  const bool fixed_point = mean.type == SampleType::kU16;
  const Scaling scaling{fixed_point ? 1 : 2, 1};
  ResampledRows gain_rows(gains, scaling, strip.scratch);
  ResampledRows sigma_rows(sigmas, scaling, strip.scratch);
  const FixedPointUpdate fixed(frame, mean, strip.scratch);
  auto* scratch = strip.scratch.take<float>(masked_row_pitch(frame.width));
  for (int y = mean.top; y < mean.bottom; ++y) {
    if (fixed_point) {
      if (y % 2 == 0 || y == mean.top) fixed.set_gains(gain_rows.row(y / 2), sigma_rows.row(y / 2));
      if (is_new)
        for_integer_type(frame.type, [&]<typename T>(T) HWY_ATTR { fixed.update_row<T>(y); });
      if (copy.data != nullptr) fixed.copy_row_to_bytes(y, copy);
      continue;
    }
    for_sample_type(frame.type, [&]<typename T>(T) HWY_ATTR {
      if (is_new)
        update_float_row<T>({frame, weights, y, scratch}, gain_rows.row(y / 2),
                            sigma_rows.row(y / 2), mean, y);
      if (copy.data != nullptr) copy_float_row<T>(frame, mean, copy, y);
    });
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(update_mean);

namespace {

// Other stages read a mean in place if no pixel of it is missing and it has the type that they
// want. Otherwise they get a copy, which is what this returns.
ImageRef copy_of_mean(Builder& builder, ImageRef frame, ImageRef weights, ImageRef mean,
                      bool unrounded) {
  const bool is_complete = weights == nullptr && frame->range->finite;
  if (is_complete && (unrounded || mean->type == frame->type)) return nullptr;
  ImageSpec copy = frame->like();
  if (unrounded) copy.type = SampleType::kF32;
  return builder.image(copy);
}

}  // namespace

PictureRef recursive_filter(Builder& builder, const PictureRef& frame, const PictureNoise& noise,
                            const History& history, double window, bool unrounded) {
  constexpr Scaling kBlocksToPixels{2, 2};
  ImageRef luma_gains = nullptr;
  return frame.with_images([&](int i) {
    const ChannelHistory& past = history.channels[i];
    if (i == 1 && frame.chroma.any())
      luma_gains = resample(builder, luma_gains, {-frame.chroma.x.shift, -frame.chroma.y.shift},
                            past.variance->like());
    ImageRef gains =
        kalman_gains(builder, frame.image(i), noise[i], past, *history.state, window, luma_gains);
    if (i == 0) luma_gains = gains;
    ImageRef copy = copy_of_mean(builder, frame.image(i), frame.weights, past.mean, unrounded);
    builder
        .add_kernel("recursive filter", FBL_DISPATCH(update_mean), std::cref(*history.state),
                    reads(frame.image(i)), reads(noise[i].weights), reads(gains, kBlocksToPixels),
                    reads(noise[i].sigmas, kBlocksToPixels), writes(past.mean), writes(copy))
        .needs_whole_frame = true;
    return copy != nullptr ? copy : past.mean;
  });
}

}  // namespace fbl
#endif
