#include "stages/denoise/pyramid.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "stages/blur.h"
#include "stages/noise/differences.h"
#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/denoise/pyramid.cpp"
#include <hwy/foreach_target.h>

#include "engines/pass/write_row-inl.h"
#include "image/missing-inl.h"
#include "image/resample-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// The share of the noise's variance that a mean of 2 x 2 pixels keeps.
float coarse_share(const Noise& noise) {
  return (1 + noise.correlation) * (1 + noise.correlation) / 4;
}

// The integral of 1 / sigma over the levels.
HWY_INLINE Floats evened(Floats levels, const Noise& noise, float scale) {
  const Floats above = levels - all(noise.first_level);
  Floats sum = above * all(scale / noise.sigmas[0]);
  for (int i = 1; i < Noise::kKnots; ++i) {
    const Floats past =
        hn::Max(above - all((static_cast<float>(i) - 0.5F) * noise.level_step), all(0));
    sum = hn::MulAdd(past, all(scale / noise.sigmas[i] - scale / noise.sigmas[i - 1]), sum);
  }
  return sum;
}

}  // namespace

// With `by_level`, the noise follows the channel's own level.
void split_pairs(Strip& strip, const Image& source, const Image& weights, const Noise noise,
                 bool by_level, const ImageStrip& coarse, const Image& stabilised) {
  const std::ptrdiff_t pitch = masked_row_pitch(source.width);
  const float per_sigma = 1 / noise.overall;
  const float scale = 1 / std::sqrt(coarse_share(noise));
  auto* rows = strip.scratch.take<float>(4 * pitch);
  for (int y = coarse.top; y < coarse.bottom; ++y) {
    // Down each column: the count and a quarter of the sum.
    for_sample_type(source.type, [&]<typename T>(T) HWY_ATTR {
      const MaskedRow<T> upper(source, weights, 2 * y, rows + 2 * pitch);
      const MaskedRow<T> lower(source, weights, 2 * y + 1, rows + 3 * pitch);
      for (int x = 0, width = 2 * coarse.width; x < width; x += kLanes) {
        FiniteSums sums;
        sums.add(upper(x) * all(0.25F));
        sums.add(lower(x) * all(0.25F));
        hn::Store(sums.count, kFloat, rows + x);
        hn::Store(sums.sum, kFloat, rows + pitch + x);
      }
    });
    const std::array results{coarse.row<float>(y), stabilised.row<float>(y)};
    for (std::ptrdiff_t x = 0, width = coarse.width; x < width; x += kLanes) {
      const Floats mean = sums_of_two(rows + pitch + 2 * x) * (all(4) / sums_of_two(rows + 2 * x));
      hn::Store(mean, kFloat, results[0] + x);
      hn::Store(by_level ? evened(mean, noise, scale) : mean * all(scale * per_sigma), kFloat,
                results[1] + x);
    }
    pad_row(results[0], coarse.width);
  }
}

// Each block's mean square of the filter's change.
void sum_coarse_changes(Strip& strip, const Image& even, const Image& filtered,
                        const ImageStrip& powers) {
  const int width = even.width;
  auto* columns = strip.scratch.take<float>(width + 4 * kLanes);
  for (int j = powers.top; j < powers.bottom; ++j) {
    const std::array before{clamped_row(even, 2 * j), clamped_row(even, 2 * j + 1)};
    const std::array after{clamped_row(filtered, 2 * j), clamped_row(filtered, 2 * j + 1)};
    for (int x = 0; x < width; x += kLanes) {
      FiniteSums changes;
      for (const int i : {0, 1}) changes.add(at(after[i], x) - at(before[i], x));
      hn::Store(changes.squares, kFloat, columns + x);
    }
    pad_row(columns, width, 0, 2 * kLanes);
    for (std::ptrdiff_t x = 0; x < powers.width; x += kLanes) {
      hn::Store(sums_of_two(columns + 2 * x) * all(0.25F), kFloat, powers.row<float>(j) + x);
    }
  }
}

// Turns each block's powers into the gain of the fine level's change, and that of the coarse one's
// in samples. `variance` may have no data.
void find_wiener_gains(Strip& /*strip*/, const Noise& noise, bool by_level, WienerTuning tuning,
                       const Image& sigma_map, const Image& variance, const Image& fine,
                       const Image& coarse, const std::array<ImageStrip, 2>& gains) {
  // A band's detail is `gain` times the power that it has beyond `allowed` times its noise's.
  struct Rule {
    float allowed;
    float gain;
  };
  static constexpr Rule kFine{.allowed = 1, .gain = 1.5F};
  static constexpr Rule kCoarse{.allowed = 0.6F, .gain = 2.5F};
  // Less does nothing to noise, and would still spread a float's outlier.
  constexpr float kLeastGain = 0.01F;
  const float share = coarse_share(noise);
  constexpr float kInterpolated = 1.1F;  // Interpolation leaves a little more to the fine band.
  const float fine_noise = (1 - share) * kInterpolated;
  fill_rows(gains, [&](int y) HWY_ATTR {
    return [=, &noise, &variance, fines = fine.row<float>(y), coarses = coarse.row<float>(y),
            sigmas = sigma_map.row<float>(y)](int x, Floats* out) HWY_ATTR {
      const Floats left = variance.data == nullptr ? all(1) : at(variance.row<float>(y), x);
      const auto wiener = [&](Floats power, const Rule& rule) HWY_ATTR {
        const Floats detail = hn::ZeroIfNegative(hn::NegMulAdd(left, all(rule.allowed), power));
        const Floats gain = left / hn::MulAdd(detail, all(rule.gain * tuning.caution), left);
        return hn::IfThenElseZero(gain > all(kLeastGain), gain);
      };
      const Floats quieter = all(noise.overall) / at(sigmas, x);
      const Floats unit = by_level ? at(sigmas, x) : all(noise.overall);
      out[0] = wiener(at(fines, x) * all(1 / fine_noise), kFine) * all(tuning.fine_share);
      out[1] = wiener(by_level ? at(coarses, x) : at(coarses, x) * quieter * quieter, kCoarse) *
               unit * all(std::sqrt(share));
    };
  });
}

struct Terms {
  Image coarse;
  Image even;
  Image filtered;
  Image fine_gains;  // For each block.
  Image coarse_gains;
};

// A pixel becomes pixel + sum of w (fine gain (coarse - pixel) + coarse change), over the four
// coarse samples around it. That is pixel + offset - factor pixel, where both are interpolated.
class Merger {
 public:
  Merger(const Terms& terms, Arena& arena)
      : terms_(terms),
        fine_gains_(terms.fine_gains, {1, 1}, arena),
        coarse_gains_(terms.coarse_gains, {1, 1}, arena),
        pitch_(round_up(2 * terms.coarse.width, 2 * kLanes) + kSheetPadding),
        narrow_(arena.take<float>(2 * pitch_)),
        wide_(arena.take<float>(4 * pitch_)),
        changes_(arena.take<float>(pitch_)) {}

  void write(const Image& source, const Output& output, int y) {
    const int near = y / 2;
    const int far = std::clamp(near + (y % 2 == 0 ? -1 : 1), 0, terms_.coarse.height - 1);
    const float* nearer = widened(near);
    const float* farther = widened(far);
    for_sample_type(output.source.type, [&]<typename T>(T) HWY_ATTR {
      const T* samples = output.source.row<T>(y);
      const float* means = source.type == SampleType::kF32 ? source.row<float>(y) : nullptr;
      const T* pixels = means == nullptr ? source.row<T>(y) : nullptr;
      const std::array next{RowAhead(source, y + 1), RowAhead(output.source, y + 1)};
      float* HWY_RESTRICT changes = changes_;
      for (std::ptrdiff_t x = 0, width = source.width, pitch = pitch_; x < width; x += kLanes) {
        for (const auto& row : next) row.fetch(x);
        const auto between = [&](std::ptrdiff_t i) HWY_ATTR {
          return hn::MulAdd(at(farther, i) - at(nearer, i), all(0.25F), at(nearer, i));
        };
        const Floats sample = load_floats(samples + x);
        const Floats pixel = means == nullptr ? load_floats(pixels + x) : at(means, x);
        hn::Store(hn::NegMulAdd(pixel, between(pitch + x), between(x)) + (pixel - sample), kFloat,
                  changes + x);
      }
    });
    write_row(output, 0, y, source.width, changes_);
  }

 private:
  // The offsets and then the factors of a coarse row, at the full width. The last two rows are
  // kept.
  const float* widened(int j) {
    float* wide = wide_ + j % 2 * 2 * pitch_;
    if (std::exchange(kept_[j % 2], j) == j) return wide;
    const float* fine = fine_gains_.row(j);
    const float* coarse = coarse_gains_.row(j);
    const std::array rows{terms_.coarse.row<float>(j), terms_.even.row<float>(j),
                          terms_.filtered.row<float>(j)};
    const std::array next{RowAhead(terms_.coarse, j + 1), RowAhead(terms_.even, j + 1),
                          RowAhead(terms_.filtered, j + 1)};
    const int width = terms_.coarse.width;
    float* HWY_RESTRICT offsets = narrow_ + kCacheLine / sizeof(float);
    float* HWY_RESTRICT factors = offsets + pitch_;
    for (int x = 0; x < width; x += kLanes) {
      for (const auto& row : next) row.fetch(x);
      const Floats offset = hn::MulAdd(at(rows[0], x), at(fine, x),
                                       (at(rows[2], x) - at(rows[1], x)) * at(coarse, x));
      hn::Store(finite_or_zero(offset), kFloat, offsets + x);
      hn::Store(hn::IfThenElseZero(hn::IsFinite(offset), at(fine, x)), kFloat, factors + x);
    }
    for (const std::ptrdiff_t i : {0, 1}) {
      pad_row(offsets + i * pitch_, width, 1, 1);
      double_row(offsets + i * pitch_, width, wide + i * pitch_,
                 {i == 0 ? terms_.fine_gains : terms_.coarse_gains, j / 2 + 2});
    }
    return wide;
  }

  const Terms& terms_;
  ResampledRows<> fine_gains_;
  ResampledRows<> coarse_gains_;
  std::ptrdiff_t pitch_;
  float* narrow_;
  float* wide_;
  float* changes_;
  std::array<int, 2> kept_{-1, -1};
};

void write_merged(Strip& strip, const Image& source, const std::array<ImageStrip, 5>& terms,
                  const BoundedImage& frame, float amount, const ImageStrip& result) {
  const Terms named{terms[0], terms[1], terms[2], terms[3], terms[4]};
  const Output output{frame, result, frame, amount};
  Merger merger(named, strip.scratch);
  for (int y = result.top; y < result.bottom; ++y) merger.write(source, output, y);
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(split_pairs);
HWY_EXPORT(sum_coarse_changes);
HWY_EXPORT(find_wiener_gains);
HWY_EXPORT(write_merged);

Pyramid build_pyramid(Builder& builder, const NoisyPicture& source, int channel) {
  constexpr float kBound = 1e30F;  // Bounds that never change, so that the plans do not either.
  ImageRef image = source.picture.image(channel);
  const ChannelNoise& noise = source.noise[channel];
  const bool finite = noise.weights == nullptr && image->range->max_value > 0;
  ImageSpec spec = image->float_map().reduced(2, 2);
  Pyramid pyramid{builder.image(spec)};
  spec.range =
      &builder.value<SampleRange>(SampleRange{.low = -kBound, .high = kBound, .finite = finite});
  pyramid.stabilised = builder.image(spec);
  builder.add_kernel("pyramid", FBL_DISPATCH(split_pairs), reads(image), reads(noise.weights),
                     std::cref(noise.estimate->limited), !source.picture.is_chroma(channel),
                     writes(pyramid.coarse), writes(pyramid.stabilised));
  return pyramid;
}

ImageRef collapse_pyramid(Builder& builder, const NoisyPicture& source, int channel,
                          const Pyramid& pyramid, ImageRef filtered, const WienerTuning& tuning,
                          const Amount& amount) {
  constexpr double kBlurSigma = 0.5;  // In blocks: just enough to hide them.
  constexpr Zoom kDoubled{1, 1};
  ImageRef image = source.picture.image(channel);
  const ChannelNoise& noise = source.noise[channel];
  const auto block_map = [&] { return builder.image(noise.sigmas->like()); };

  ImageRef fine = block_differences(builder, image, noise, {pyramid.coarse, kDoubled}).squares;
  ImageRef coarse = block_map();
  builder.add_kernel("block differences", FBL_DISPATCH(sum_coarse_changes),
                     reads(pyramid.stabilised), reads(filtered), writes(coarse));
  fine = gaussian_blur(builder, fine, kBlurSigma);
  coarse = gaussian_blur(builder, coarse, kBlurSigma);
  const std::array gains{writes(block_map()), writes(block_map())};
  builder.add_kernel("Wiener gain", FBL_DISPATCH(find_wiener_gains),
                     std::cref(noise.estimate->limited), !source.picture.is_chroma(channel), tuning,
                     reads(noise.sigmas), reads(source.variances[channel]), reads(fine),
                     reads(coarse), gains);

  ImageRef frame = amount.original.image(channel);
  ImageRef result = builder.image(frame->result());
  const std::array terms{reads(pyramid.coarse, kDoubled), reads(pyramid.stabilised, kDoubled),
                         reads(filtered, kDoubled), reads(gains[0].image, 2),
                         reads(gains[1].image, 2)};
  builder.add_kernel("collapse pyramid", FBL_DISPATCH(write_merged), reads(image), terms,
                     reads(frame), amount.value, writes(result));
  return result;
}

}  // namespace fbl
#endif
