#include "filter/time/running_mean.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "image/blur.h"
#include "image/noise/differences.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filter/time/running_mean.cpp"
#include <hwy/foreach_target.h>

#include "filter/time/mean_rows-inl.h"
#include "image/resample-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// A Kalman filter for each block, in units of the noise. Its process noise is what the differences
// hold beyond the frame's noise and the mean's. The sheets are the mean difference, its mean
// square, the leader's shares, and the variance. The last two become the shares and the new
// variance.
void weigh_blocks(const std::array<Image, 4>& sheets, float coarseness, float least_share,
                  bool stale, ThreadPool& thread_pool) {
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
  const float root = std::sqrt(coarseness);
  fill_sheets<2>({sheets[2], sheets[3]}, thread_pool, [&](int y) HWY_ATTR {
    return [=, means = sheets[0].row<float>(y), squares = sheets[1].row<float>(y),
            led = sheets[2].row<float>(y),
            variances = sheets[3].row<float>(y)](int x, Floats* out) HWY_ATTR {
      const Floats variance = at(variances, x);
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
          at(led, x) * all(kLed));
      const Floats rest = all(1) - share;
      out[0] = share;
      out[1] = stale ? hn::MulAdd(rest, variance, share)
                     : hn::Min(hn::MulAdd(rest * rest, doubt, share * share), all(1));
    };
  });
}

// Interpolation overshoots, and what came into view has no history.
void bound_variance(const Image& aligned, const Image& variance, ThreadPool& thread_pool) {
  constexpr float kLeast = 0.02F;
  fill_sheets<1>({variance}, thread_pool, [&](int y) HWY_ATTR {
    return [row = aligned.row<float>(y)](int x, Floats* out) HWY_ATTR {
      out[0] = hn::IfThenElse(at(row, x) < all(1), hn::Max(at(row, x), all(kLeast)), all(1));
    };
  });
}

void fill_with(const Image& sheet, float value, ThreadPool& thread_pool) {
  fill_sheets<1>({sheet}, thread_pool, [=](int /*y*/) HWY_ATTR {
    return [=](int /*x*/, Floats* out) HWY_ATTR { out[0] = all(value); };
  });
}

void take_bytes_in(const NoisyImage& frame, const Image& shares, bool repeated, const Image& mean,
                   const Image& output, ThreadPool& thread_pool) {
  const auto make = [&](Arena& arena) HWY_ATTR {
    return std::tuple(ResampledRows(shares, kToRowPairs, arena),
                      ResampledRows(frame.sigmas, kToRowPairs, arena),
                      ByteMeanRows(frame.image, mean, arena));
  };
  run_rows(thread_pool, divide_up(mean.height, 2), make, [&](auto& worker, int pair) HWY_ATTR {
    const ByteMeanRows& rows = std::get<2>(worker);
    rows.weigh(std::get<0>(worker).row(pair), std::get<1>(worker).row(pair));
    for (int y = 2 * pair; y < std::min(2 * pair + 2, mean.height); ++y) {
      if (!repeated) rows.take_in(y);
      rows.copy(y, output);
    }
  });
}

void take_in(const NoisyImage& frame, const Image& shares, bool repeated, const Image& mean,
             const Image& output, ThreadPool& thread_pool) {
  if (mean.step != 1) return take_bytes_in(frame, shares, repeated, mean, output, thread_pool);
  const Image& image = frame.image;
  const auto make = [&](Arena& arena) HWY_ATTR {
    return std::tuple(ResampledRows(shares, kToRowPairs, arena),
                      ResampledRows(frame.sigmas, kToRowPairs, arena),
                      arena.take<float>(visible_pitch(image.width)));
  };
  run_rows(thread_pool, image.height, make, [&](auto& worker, int y) HWY_ATTR {
    const auto take = [&]<typename T, typename Mean>(T, Mean) HWY_ATTR {
      if (!repeated) {
        take_row_in<T, Mean>({image, frame.weights, y, std::get<2>(worker)},
                             std::get<0>(worker).row(y / 2), std::get<1>(worker).row(y / 2), mean,
                             y);
      }
      if (output.data != nullptr) copy_mean_row<T, Mean>(image, mean, output, y);
    };
    if (mean.zero_is_gap) return take(std::uint16_t{}, std::uint16_t{});
    for_sample_type(image.type, [&](auto sample) HWY_ATTR { take(sample, float{}); });
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(weigh_blocks);
HWY_EXPORT(bound_variance);
HWY_EXPORT(fill_with);
HWY_EXPORT(take_in);

void RunningMean::begin(const Image& frame, float step, Scratch& scratch, ThreadPool& thread_pool) {
  mean_.reset({.width = frame.width,
               .height = frame.height,
               .type = step > 0 ? SampleType::kU16 : SampleType::kF32,
               .zero_is_gap = step > 0,
               .step = step > 0 ? step : 1});
  // All memory is taken now, so that the second frame allocates nothing.
  for (SheetBuffer& buffer : scratch) static_cast<void>(blocks(buffer));
  variance_ = blocks(variance_buffer_);
  shares_ = blocks(shares_buffer_);
  HWY_DYNAMIC_DISPATCH(fill_with)(variance(), 1, thread_pool);
  HWY_DYNAMIC_DISPATCH(fill_with)(shares_, 1, thread_pool);
}

void RunningMean::follow(const Alignment& alignment, Scratch& scratch, ThreadPool& thread_pool) {
  if (alignment.idle()) return;
  mean_.align(alignment, thread_pool);
  const Image aligned = blocks(scratch[0]);
  align(variance_, {alignment.right / kNoiseBlock, alignment.down / kNoiseBlock}, aligned,
        thread_pool);
  HWY_DYNAMIC_DISPATCH(bound_variance)(aligned, variance_, thread_pool);
}

void RunningMean::weigh(const NoisyImage& frame, double reach, bool stale,
                        const RunningMean* leader, Scratch& scratch, ThreadPool& thread_pool) {
  // In blocks. Wider spreads the noise of a moving edge, and narrower takes more chance for motion.
  const Blur around(0.9);
  sum_differences(frame, mean(), {}, blocks(scratch[0]), blocks(scratch[1]), thread_pool);
  const Image means = blur(blocks(scratch[0]), around, blocks(scratch[2]), thread_pool);
  const Image squares = blur(blocks(scratch[1]), around, blocks(scratch[0]), thread_pool);
  if (leader != nullptr) {
    const auto zoom = [](int own, int led) { return own < led ? -1 : 0; };
    resample(leader->shares_,
             {zoom(mean().width, leader->mean().width), zoom(mean().height, leader->mean().height)},
             shares_, thread_pool);
  } else {
    HWY_DYNAMIC_DISPATCH(fill_with)(shares_, 0, thread_pool);
  }
  HWY_DYNAMIC_DISPATCH(weigh_blocks)
  ({means, squares, shares_, variance()}, frame.noise.coarseness(),
   stale ? 0 : static_cast<float>(1 / (1 + reach)), stale, thread_pool);
}

void RunningMean::update(const NoisyImage& frame, bool repeated, const Image& output,
                         ThreadPool& thread_pool) {
  HWY_DYNAMIC_DISPATCH(take_in)(frame, shares_, repeated, mean(), output, thread_pool);
}

}  // namespace fbl
#endif
