#include "stages/denoise/pyramid.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "stages/blur.h"
#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/denoise/pyramid.cpp"
#include <hwy/foreach_target.h>

#include "image/missing-inl.h"
#include "image/resample-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// The share of the noise's variance that a mean of 2 x 2 pixels keeps.
float coarse_share(const NoiseModel& noise) {
  return (1 + noise.correlation) * (1 + noise.correlation) / 4;
}

// The variance-stabilising transform: the integral of 1 / sigma over the levels.
HWY_INLINE Floats stabilised_levels(Floats levels, const NoiseModel& noise, float scale) {
  const Floats above = levels - all(noise.first_level);
  Floats sum = above * all(scale / noise.sigmas[0]);
  for (int i = 1; i < NoiseModel::kKnots; ++i) {
    const Floats past =
        hn::Max(above - all((static_cast<float>(i) - 0.5F) * noise.level_step), all(0));
    sum = hn::MulAdd(past, all(scale / noise.sigmas[i] - scale / noise.sigmas[i - 1]), sum);
  }
  return sum;
}

// The pixels that coarse samples cover in a row, from sample x on. A lone last pixel is repeated.
template <typename T>
HWY_INLINE PixelPairs load_pairs(const T* row, int width, std::ptrdiff_t x) {
  const hn::Rebind<T, FloatTag> tag;
  hn::Vec<decltype(tag)> even;
  hn::Vec<decltype(tag)> odd;
  hn::LoadInterleaved2(tag, row + 2 * x, even, odd);
  if (HWY_UNLIKELY(x + kLanes > width / 2))
    odd = hn::IfThenElse(hn::FirstN(tag, width / 2 - x), odd, even);
  return {to_floats(even), to_floats(odd)};
}

// Writes no pixel beyond the width.
template <typename T>
HWY_INLINE void store_pairs(PixelPairs pixels, T* row, int width, std::ptrdiff_t x) {
  T tail[2 * kLanes];
  const bool is_whole = 2 * (x + kLanes) <= width;
  hn::StoreInterleaved2(to_samples<T>(pixels.even), to_samples<T>(pixels.odd),
                        hn::Rebind<T, FloatTag>(), is_whole ? row + 2 * x : tail);
  if (!is_whole) std::copy_n(tail, width - 2 * x, row + 2 * x);
}

}  // namespace

// With `by_level`, the noise follows the channel's own level.
void stabilise_variance(Strip& /*strip*/, const Image& coarse, const NoiseModel& noise,
                        bool by_level, const ImageStrip& stabilised) {
  const float scale = 1 / std::sqrt(coarse_share(noise));
  fill_rows(std::array{stabilised}, [&](int y) HWY_ATTR {
    return [=, row = coarse.row<float>(y)](int x, Floats* out) HWY_ATTR {
      out[0] = by_level ? stabilised_levels(at(row, x), noise, scale)
                        : at(row, x) * all(scale / noise.overall);
    };
  });
}

// Each block's mean square of the fine level, in units of the noise.
void measure_fine_power(Strip& strip, const BoundedImage& source, const Image& weights,
                        const Image& coarse, const NoiseModel& noise, const Image& sigmas,
                        const ImageStrip& powers) {
  constexpr float kFewestPixels = 4;  // Fewer say too little to be taken for a whole block.
  constexpr float kMostPower = 1e4F;  // That is beyond any doubt, and can still be blurred.
  ResampledRows coarse_rows(coarse, {0, 1}, strip.scratch);
  auto* masked = strip.scratch.take<float>(masked_row_pitch(source.width));
  auto* counts = strip.scratch.take<float>(coarse.width + 2 * kLanes);
  auto* squares = strip.scratch.take<float>(coarse.width + 2 * kLanes);
  const float scale = 1 / noise.overall;
  const auto add_row = [&, step = source.step](const auto* pixels, int y) HWY_ATTR {
    const float* predictions = coarse_rows.row(y);
    const RowAhead next(source, y + 1);
    for (std::ptrdiff_t x = 0, width = coarse.width; x < width; x += kLanes) {
      next.fetch(2 * x);
      const PixelPairs actual = load_pairs(pixels, source.width, x);
      const PixelPairs predicted = doubled(predictions, x);
      FiniteSums sums;
      sums.add(hn::MulSub(actual.even, all(step), predicted.even) * all(scale));
      sums.add(hn::MulSub(actual.odd, all(step), predicted.odd) * all(scale));
      const bool is_first = y % kNoiseBlock == 0;
      hn::Store(is_first ? sums.count : sums.count + at(counts, x), kFloat, counts + x);
      hn::Store(is_first ? sums.squares : sums.squares + at(squares, x), kFloat, squares + x);
    }
  };
  fill_rows(std::array{powers}, [&](int j) HWY_ATTR {
    for (int y = kNoiseBlock * j; y < std::min(kNoiseBlock * (j + 1), source.height); ++y) {
      if (weights.data == nullptr) {
        for_sample_type(source.type, [&]<typename T>(T) HWY_ATTR { add_row(source.row<T>(y), y); });
      } else {
        load_masked_row(source, weights, y, masked);
        add_row(masked, y);
      }
    }
    for (float* sums : {counts, squares}) pad_row(sums, coarse.width, 0, 2 * kLanes);
    return [=, local = sigmas.row<float>(j)](int x, Floats* out) HWY_ATTR {
      const Floats sigma = at(local, x) * all(scale);
      const Floats count = hn::Max(sums_of_two(counts + 2 * x), all(kFewestPixels));
      const Floats power = sums_of_two(squares + 2 * x) / (count * sigma * sigma);
      out[0] = hn::IfThenElse(power < all(kMostPower), power, all(kMostPower));
    };
  });
}

// Each block's mean square of the filter's change to the coarse level.
void measure_coarse_power(Strip& /*strip*/, const Image& stabilised, const Image& filtered,
                          const ImageStrip& powers) {
  fill_rows(std::array{powers}, [&](int j) HWY_ATTR {
    return [width = filtered.width,
            before = std::array{clamped_row(stabilised, 2 * j), clamped_row(stabilised, 2 * j + 1)},
            after = std::array{clamped_row(filtered, 2 * j), clamped_row(filtered, 2 * j + 1)}](
               int x, Floats* out) HWY_ATTR {
      FiniteSums changes;
      for (const int i : {0, 1}) {
        const PixelPairs from = load_pairs(before[i], width, x);
        const PixelPairs to = load_pairs(after[i], width, x);
        changes.add(to.even - from.even);
        changes.add(to.odd - from.odd);
      }
      out[0] = changes.squares * all(0.25F);
    };
  });
}

// Turns each block's powers into the gain of the fine level's change, and that of the coarse one's
// in samples. `variance` may have no data.
void find_wiener_gains(Strip& /*strip*/, const NoiseModel& noise, bool by_level,
                       WienerTuning tuning, const Image& sigma_map, const Image& variance,
                       const Image& fine, const Image& coarse,
                       const std::array<ImageStrip, 2>& gains) {
  // A pyramid level's detail is `gain` times the power that it has beyond `allowed` times its
  // noise's.
  struct Rule {
    float allowed;
    float gain;
  };
  static constexpr Rule kFine{.allowed = 1, .gain = 1.5F};
  static constexpr Rule kCoarse{.allowed = 0.6F, .gain = 2.5F};
  // A lower gain removes no noise, and would still spread a float's outlier.
  constexpr float kLeastGain = 0.01F;
  const float share = coarse_share(noise);
  // Interpolation leaves a little more noise in the fine level.
  constexpr float kInterpolated = 1.1F;
  const float fine_noise = (1 - share) * kInterpolated;
  fill_rows(gains, [&](int y) HWY_ATTR {
    return [=, &noise, &variance, fines = fine.row<float>(y), coarses = coarse.row<float>(y),
            sigmas = sigma_map.row<float>(y)](int x, Floats* out) HWY_ATTR {
      const Floats residual = variance.data == nullptr ? all(1) : at(variance.row<float>(y), x);
      const auto wiener = [&](Floats power, const Rule& rule) HWY_ATTR {
        const Floats detail = hn::ZeroIfNegative(hn::NegMulAdd(residual, all(rule.allowed), power));
        const Floats gain =
            residual / hn::MulAdd(detail, all(rule.gain * tuning.caution), residual);
        return hn::IfThenElseZero(gain > all(kLeastGain), gain);
      };
      const Floats overall_to_local = all(noise.overall) / at(sigmas, x);
      const Floats unit = by_level ? at(sigmas, x) : all(noise.overall);
      out[0] = wiener(at(fines, x) * all(1 / fine_noise), kFine) * all(tuning.fine_share);
      out[1] =
          wiener(by_level ? at(coarses, x) : at(coarses, x) * overall_to_local * overall_to_local,
                 kCoarse) *
          unit * all(std::sqrt(share));
    };
  });
}

namespace {

// What the pyramid is collapsed from, beside the pixels themselves.
struct CoarseTerms {
  Image coarse;
  Image stabilised;
  Image filtered;
  Image fine_gains;  // These two are for each block.
  Image coarse_gains;
};

// A pixel becomes pixel + sum of w (fine gain (coarse - pixel) + coarse change), over the four
// coarse samples around it. That is pixel + offset - factor pixel, where both are interpolated.
class Collapser {
 public:
  Collapser(const CoarseTerms& terms, Arena& arena)
      : terms_(terms),
        fine_gains_(terms.fine_gains, {1, 1}, arena),
        coarse_gains_(terms.coarse_gains, {1, 1}, arena),
        pitch_(round_up(terms.coarse.width, kRowPadding) + kRowPadding),
        rows_(arena.take<float>(kLead + 6 * pitch_)) {}

  template <typename Source, typename T>
  HWY_INLINE void write_row(const BoundedImage& source, const BoundedImage& result, int y) {
    const float* offsets = interpolate_terms(y);
    const float* factors = offsets + pitch_;
    const Source* pixels = source.row<Source>(y);
    T* HWY_RESTRICT written = result.row<T>(y);
    const auto collapse = [step = source.step, low = result.low, high = result.high](
                              Floats sample, Floats offset, Floats factor) HWY_ATTR {
      const Floats pixel = sample * all(step);
      const Floats value = hn::NegMulAdd(pixel, factor, offset) + pixel;
      const Floats bounded = hn::Clamp(value, all(low), all(high));
      return std::is_same_v<T, float> ? hn::IfThenElse(hn::IsFinite(value), bounded, pixel)
                                      : bounded;
    };
    const RowAhead next(source, y + 1);
    for (std::ptrdiff_t x = 0, width = source.width; 2 * x < width; x += kLanes) {
      next.fetch(2 * x);
      const PixelPairs pixel = load_pairs(pixels, width, x);
      const PixelPairs offset = doubled(offsets, x);
      const PixelPairs factor = doubled(factors, x);
      store_pairs({collapse(pixel.even, offset.even, factor.even),
                   collapse(pixel.odd, offset.odd, factor.odd)},
                  written, width, x);
    }
  }

 private:
  static constexpr std::ptrdiff_t kLead = kCacheLine / sizeof(float);

  // The offsets and then the factors at the height of a row of pixels.
  const float* interpolate_terms(int y) {
    const float* nearer = terms_of(y / 2);
    const float* farther =
        terms_of(std::clamp(y / 2 + (y % 2 == 0 ? -1 : 1), 0, terms_.coarse.height - 1));
    float* HWY_RESTRICT between = rows_ + kLead + 4 * pitch_;
    for (const std::ptrdiff_t first : {std::ptrdiff_t{0}, pitch_}) {
      for (std::ptrdiff_t x = first, end = first + terms_.coarse.width; x < end; x += kLanes)
        hn::Store(hn::MulAdd(at(farther, x) - at(nearer, x), all(0.25F), at(nearer, x)), kFloat,
                  between + x);
      pad_row(between + first, terms_.coarse.width, 1, 1);
    }
    return between;
  }

  // The same for a coarse row. The last two are kept.
  const float* terms_of(int j) {
    float* HWY_RESTRICT offsets = rows_ + kLead + j % 2 * 2 * pitch_;
    if (std::exchange(kept_[j % 2], j) == j) return offsets;
    const float* fine = fine_gains_.row(j);
    const float* coarse = coarse_gains_.row(j);
    const std::array rows{terms_.coarse.row<float>(j), terms_.stabilised.row<float>(j),
                          terms_.filtered.row<float>(j)};
    const std::array next{RowAhead(terms_.coarse, j + 1), RowAhead(terms_.stabilised, j + 1),
                          RowAhead(terms_.filtered, j + 1)};
    for (std::ptrdiff_t x = 0, width = terms_.coarse.width, pitch = pitch_; x < width;
         x += kLanes) {
      for (const auto& row : next) row.fetch(x);
      const Floats offset = hn::MulAdd(at(rows[0], x), at(fine, x),
                                       (at(rows[2], x) - at(rows[1], x)) * at(coarse, x));
      hn::Store(finite_or_zero(offset), kFloat, offsets + x);
      hn::Store(hn::IfThenElseZero(hn::IsFinite(offset), at(fine, x)), kFloat, offsets + pitch + x);
    }
    return offsets;
  }

  const CoarseTerms& terms_;
  ResampledRows<> fine_gains_;
  ResampledRows<> coarse_gains_;
  std::ptrdiff_t pitch_;
  float* rows_;
  std::array<int, 2> kept_{-1, -1};
};

}  // namespace

void collapse_strip(Strip& strip, const BoundedImage& source,
                    const std::array<ImageStrip, 5>& terms, const ImageStrip& result) {
  const CoarseTerms named{terms[0], terms[1], terms[2], terms[3], terms[4]};
  Collapser collapser(named, strip.scratch);
  for (int y = result.top; y < result.bottom; ++y) {
    for_sample_type(result.type, [&]<typename T>(T) HWY_ATTR {
      if (source.type == result.type) return collapser.write_row<T, T>(source, result, y);
      if (source.type == SampleType::kF32) return collapser.write_row<float, T>(source, result, y);
      if (result.type == SampleType::kU8)
        return collapser.write_row<std::uint16_t, std::uint8_t>(source, result, y);
      if (source.type == SampleType::kU8)
        return collapser.write_row<std::uint8_t, float>(source, result, y);
      collapser.write_row<std::uint16_t, float>(source, result, y);
    });
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(stabilise_variance);
HWY_EXPORT(measure_fine_power);
HWY_EXPORT(measure_coarse_power);
HWY_EXPORT(find_wiener_gains);
HWY_EXPORT(collapse_strip);

Pyramid build_pyramid(Builder& builder, const NoisyPicture& source, int channel) {
  constexpr float kBound = 1e30F;  // Bounds that never change, so that the plans do not either.
  ImageRef image = source.picture.image(channel);
  const ChannelNoise& noise = source.noise[channel];
  const bool finite = noise.weights == nullptr && image->range->max_value > 0;
  ImageSpec spec = image->float_map().reduced(2, 2);
  ImageRef coarse =
      resample(builder, image, {.x = -1, .y = -1, .keeps_missing = true}, spec, noise.weights);
  spec.range =
      &builder.value<SampleRange>(SampleRange{.low = -kBound, .high = kBound, .finite = finite});
  ImageRef stabilised = builder.image(spec);
  builder.add_kernel("variance stabilisation", FBL_DISPATCH(stabilise_variance), reads(coarse),
                     std::cref(noise.estimate->limited), !source.picture.is_chroma(channel),
                     writes(stabilised));
  return {coarse, stabilised};
}

ImageRef collapse_pyramid(Builder& builder, const NoisyPicture& source, int channel,
                          const Pyramid& pyramid, ImageRef filtered, const WienerTuning& tuning,
                          const ImageSpec& result) {
  constexpr double kBlurSigma = 0.5;  // In blocks: just enough to hide them.
  constexpr Scaling kDoubled{1, 1};
  ImageRef image = source.picture.image(channel);
  const ChannelNoise& noise = source.noise[channel];
  const auto block_map = [&] { return builder.image(noise.sigmas->like()); };

  ImageRef fine = block_map();
  builder.add_kernel("block powers", FBL_DISPATCH(measure_fine_power), reads(image),
                     reads(noise.weights), reads(pyramid.coarse, kDoubled),
                     std::cref(noise.estimate->limited), reads(noise.sigmas), writes(fine));
  ImageRef coarse = block_map();
  builder.add_kernel("block powers", FBL_DISPATCH(measure_coarse_power), reads(pyramid.stabilised),
                     reads(filtered), writes(coarse));
  fine = gaussian_blur(builder, fine, kBlurSigma);
  coarse = gaussian_blur(builder, coarse, kBlurSigma);
  const std::array gains{writes(block_map()), writes(block_map())};
  builder.add_kernel("Wiener gain", FBL_DISPATCH(find_wiener_gains),
                     std::cref(noise.estimate->limited), !source.picture.is_chroma(channel), tuning,
                     reads(noise.sigmas), reads(source.variances[channel]), reads(fine),
                     reads(coarse), gains);

  ImageRef output = builder.image(result);
  const std::array terms{reads(pyramid.coarse, kDoubled), reads(pyramid.stabilised, kDoubled),
                         reads(filtered, kDoubled), reads(gains[0].image, 2),
                         reads(gains[1].image, 2)};
  builder.add_kernel("collapse pyramid", FBL_DISPATCH(collapse_strip), reads(image), terms,
                     writes(output));
  return output;
}

}  // namespace fbl
#endif
