#include "filter/time/history.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "filter/time/differences.h"
#include "image/blur.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filter/time/history.cpp"
#include <hwy/foreach_target.h>

#include "image/resample-inl.h"
#include "pass/write_row-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// From blocks to pixels. Two rows share their values, which change slowly.
constexpr Zoom kToRowPairs{2, 1};

// A Kalman filter for each block, whose process noise is what the differences hold beyond the
// frame's noise and the mean's. The sheets are the mean difference, its mean square, the leader's
// shares, and the variance. The last two become the shares and the new variance.
void weigh_blocks(const std::array<Image, 4>& sheets, float noise, float least_share,
                  float global_doubt, Team& team) {
  fill_sheets<2>({sheets[2], sheets[3]}, team, [&](int y) HWY_ATTR {
    return [=, means = sheets[0].row<float>(y), squares = sheets[1].row<float>(y),
            led = sheets[2].row<float>(y),
            variances = sheets[3].row<float>(y)](int x, Floats* out) HWY_ATTR {
      const Floats expected = at(variances, x) + all(1);
      const Floats mean = at(means, x) * all(1 / noise);
      const Floats rough =
          hn::NegMulAdd(expected, all(1.3F), at(squares, x) * all(1 / (noise * noise)));
      // A smooth change counts far more, since the spatial filter would have left little noise
      // there.
      const Floats smooth = hn::NegMulAdd(expected, all(0.05F), mean * mean);
      const Floats doubt = hn::MulAdd(
          hn::ZeroIfNegative(rough), all(2.5F),
          hn::MulAdd(hn::ZeroIfNegative(smooth), all(30), at(variances, x) + all(global_doubt)));
      const Floats share = hn::Max(
          hn::Max(hn::Min(all(1.2F) * doubt / (doubt + all(1.3F)), all(1)), all(least_share)),
          at(led, x));
      const Floats rest = all(1) - share;
      out[0] = share;
      out[1] = hn::Min(hn::MulAdd(rest * rest, doubt, share * share), all(1));
    };
  });
}

// `lone` is a difference that noise hardly reaches, so that a pixel which has it moved by itself.
// The mean stays within the image's bounds, on which the engines rely.
void take_in(const Image& image, const Image& shares, float lone, const Image& mean,
             const Image& output, Team& team) {
  run_rows(
      team, image.height,
      [&](Arena& arena) HWY_ATTR { return ResampledRows(shares, kToRowPairs, arena); },
      [&](ResampledRows<>& rows, int y) HWY_ATTR {
        for_sample_type(image.type, [&]<typename T>(T) HWY_ATTR {
          store_row(output.row<T>(y), image.width,
                    [samples = image.row<T>(y), means = mean.row<float>(y), row = rows.row(y / 2),
                     steep = 3 / lone, low = image.low, high = image.high](int x) HWY_ATTR {
                      const Floats sample = load_floats(samples + x);
                      const Floats apart = at(means, x) - sample;
                      const Floats kept = hn::Min(
                          all(1) - at(row, x), hn::NegMulAdd(hn::Abs(apart), all(steep), all(3)));
                      const Floats result = hn::IfThenElse(
                          hn::And(kept > all(0), hn::IsFinite(apart)),
                          hn::Clamp(hn::MulAdd(kept, apart, sample), all(low), all(high)), sample);
                      hn::Store(result, kFloat, means + x);
                      return result;
                    });
        });
      });
}

void begin_mean(const Image& image, const Image& mean, const Image& variance, const Image& shares,
                Team& team) {
  team.run_bands(image.height, [&](int top, int bottom) HWY_ATTR {
    for (int y = top; y < bottom; ++y) load_row(image, 0, y, image.width, mean.row<float>(y));
  });
  fill_sheets<2>({variance, shares}, team, [](int /*y*/) HWY_ATTR {
    return [](int /*x*/, Floats* out) HWY_ATTR { out[0] = out[1] = all(1); };
  });
}

// The Wiener gain of the spatial filter's change at the mean's noise, over that at a frame's. Only
// a sigma that suits the noise is weakened, since a larger one is there for its look.
void weigh_changes(const Image& squares, const Image& variance, float noise, Team& team) {
  const float weakening = std::min(1.0F, 4 * noise * noise);
  fill_sheets<1>({squares}, team, [&](int y) HWY_ATTR {
    return [=, changes = squares.row<float>(y), variances = variance.row<float>(y)](
               int x, Floats* out) HWY_ATTR {
      const Floats left = at(variances, x);
      const Floats detail =
          hn::ZeroIfNegative(hn::MulSub(at(changes, x), all(1 / (noise * noise)), left)) *
          all(2.5F);
      out[0] = hn::NegMulAdd(all(weakening), detail * (all(1) - left) / (left + detail), all(1));
    };
  });
}

void apply_changes(const Image& smoothed, const Image& gains, const Output& output, Team& team) {
  const auto make = [&](Arena& arena) HWY_ATTR {
    return std::pair(ResampledRows(gains, kToRowPairs, arena), arena.take<float>(smoothed.width));
  };
  run_rows(team, smoothed.height, make, [&](auto& worker, int y) HWY_ATTR {
    for_sample_type(smoothed.type, [&]<typename T>(T) HWY_ATTR {
      store_row(worker.second, round_up(smoothed.width, kLanes),
                [after = smoothed.row<T>(y), before = output.source.row<T>(y),
                 row = worker.first.row(y / 2)](int x) HWY_ATTR {
                  return (load_floats(after + x) - load_floats(before + x)) * at(row, x);
                });
    });
    write_row(output, 0, y, smoothed.width, worker.second);
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(weigh_blocks);
HWY_EXPORT(take_in);
HWY_EXPORT(begin_mean);
HWY_EXPORT(weigh_changes);
HWY_EXPORT(apply_changes);

bool PlaneHistory::compare(const Input& input, Team& team) {
  const Image& image = input.image;
  const bool other = image.width != shape_.width || image.height != shape_.height ||
                     image.type != shape_.type || image.max_value != shape_.max_value;
  if (other) return false;
  const float scale = 1 / input.most_noise;
  sum_differences(image, mean_, input.visibility, scale, blocks(sums_[0]), blocks(sums_[1]), team);
  const DifferenceSpreads spreads = measure_spreads(blocks(sums_[0]), blocks(sums_[1]));
  // Motion adds to the one estimate, and texture to the other.
  const float spread =
      std::min(spreads.quiet, 1.6F * measure_grain(image, input.visibility, scale));
  noise_ = std::clamp(spread / 1.03F, 1e-3F, 1.0F);
  global_doubt_ = std::max(0.0F, spreads.typical / noise_ - 1.3F) * 2;
  return spreads.typical < 3 * noise_;
}

void PlaneHistory::update(const Input& input, double reach, const PlaneHistory* leader,
                          const Image& output, Team& team) {
  const Image& image = input.image;
  if (shape_.width == 0) {
    mean_ =
        mean_buffer_.like({.width = image.width, .height = image.height, .type = SampleType::kF32});
    const auto begun = [&](SheetBuffer& buffer) {
      return buffer.sheet(divide_up(image.width, kBlock), divide_up(image.height, kBlock));
    };
    // So that the second frame allocates nothing.
    std::ranges::for_each(sums_, begun);
    std::ranges::for_each(nearby_, begun);
    shares_ = begun(shares_buffer_);
    HWY_DYNAMIC_DISPATCH(begin_mean)(image, mean_, begun(variance_), shares_, team);
    shape_ = image;
    noise_ = 1;
  } else {
    const Blur around(0.9);
    const Image means = blur(blocks(sums_[0]), around, blocks(nearby_[0]), team);
    const Image squares = blur(blocks(sums_[1]), around, blocks(nearby_[1]), team);
    if (leader != nullptr) {
      const auto zoom = [](int own, int led) { return own < led ? -1 : 0; };
      resample(leader->shares_,
               {zoom(image.width, leader->shape_.width), zoom(image.height, leader->shape_.height)},
               shares_, team);
    } else {
      std::fill_n(shares_.data, shares_.stride * shares_.height - kCacheLine, std::byte{});
    }
    HWY_DYNAMIC_DISPATCH(weigh_blocks)
    ({means, squares, shares_, blocks(variance_)}, noise_, static_cast<float>(1 / (1 + reach)),
     global_doubt_, team);
  }
  HWY_DYNAMIC_DISPATCH(take_in)
  (image, shares_, 5.5F * noise_ * input.most_noise, mean_, output, team);
}

void PlaneHistory::finish(const Input& input, const Image& smoothed, const Output& output,
                          Team& team) {
  sum_differences(smoothed, output.source, input.visibility, 1 / input.most_noise, blocks(sums_[0]),
                  blocks(sums_[1]), team);
  const Image gains = blur(blocks(sums_[1]), Blur(0.6), blocks(nearby_[0]), team);
  HWY_DYNAMIC_DISPATCH(weigh_changes)(gains, blocks(variance_), noise_, team);
  HWY_DYNAMIC_DISPATCH(apply_changes)(smoothed, gains, output, team);
}

bool History::average(std::span<const PlaneHistory::Input> inputs, double reach,
                      std::span<const Image> outputs, Team& team) {
  const bool continues =
      std::exchange(count_, inputs.size()) == inputs.size() && planes_[0].compare(inputs[0], team);
  if (!continues) forget();
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    if (i > 0 && continues && !planes_[i].compare(inputs[i], team)) planes_[i].forget();
    planes_[i].update(inputs[i], reach, i == 0 ? nullptr : planes_.data(), outputs[i], team);
  }
  return continues;
}

}  // namespace fbl
#endif
