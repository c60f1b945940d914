#include "filter/denoise/bands.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "image/blur.h"
#include "image/noise/differences.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filter/denoise/bands.cpp"
#include <hwy/foreach_target.h>

#include "engines/pass/write_row-inl.h"
#include "image/resample-inl.h"
#include "image/visible_rows-inl.h"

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

// The outputs are the coarse band and its evened copy.
void split_pairs(const Bands::Input& input, const std::array<Image, 2>& outputs,
                 ThreadPool& thread_pool) {
  const std::ptrdiff_t pitch = visible_pitch(input.source.width);
  const float per_sigma = 1 / input.frame.noise.overall;
  const float scale = 1 / std::sqrt(coarse_share(input.frame.noise));
  const auto make = [&](Arena& arena) { return arena.take<float>(4 * pitch); };
  run_rows(thread_pool, outputs[0].height, make, [&](float* rows, int y) HWY_ATTR {
    // Down each column: the count and a quarter of the sum.
    for_sample_type(input.source.type, [&]<typename T>(T) HWY_ATTR {
      const VisibleRow<T> upper(input.source, input.frame.weights, 2 * y, rows + 2 * pitch);
      const VisibleRow<T> lower(input.source, input.frame.weights, 2 * y + 1, rows + 3 * pitch);
      for (int x = 0, width = 2 * outputs[0].width; x < width; x += kLanes) {
        FiniteSums sums;
        sums.add(upper(x) * all(0.25F));
        sums.add(lower(x) * all(0.25F));
        hn::Store(sums.count, kFloat, rows + x);
        hn::Store(sums.sum, kFloat, rows + pitch + x);
      }
    });
    const Noise noise = input.frame.noise;
    const bool by_level = input.by_level;
    const std::array results{outputs[0].row<float>(y), outputs[1].row<float>(y)};
    for (std::ptrdiff_t x = 0, width = outputs[0].width; x < width; x += kLanes) {
      const Floats mean = sums_of_two(rows + pitch + 2 * x) * (all(4) / sums_of_two(rows + 2 * x));
      hn::Store(mean, kFloat, results[0] + x);
      hn::Store(by_level ? evened(mean, noise, scale) : mean * all(scale * per_sigma), kFloat,
                results[1] + x);
    }
    pad_row(results[0], outputs[0].width);
  });
}

// Fills a sheet with each block's mean square of the filter's change.
void sum_coarse_changes(const Image& even, const Image& filtered, const Image& powers,
                        ThreadPool& thread_pool) {
  const int width = even.width;
  run_rows(
      thread_pool, powers.height,
      [&](Arena& arena) { return arena.take<float>(width + 4 * kLanes); },
      [&](float* columns, int j) HWY_ATTR {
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
      });
}

// Turns each block's powers into the gain of the fine band's change, and that of the coarse one's
// in samples.
void weigh_bands(const Bands::Input& input, float fine_share, float caution, const Image& fine,
                 const Image& coarse, ThreadPool& thread_pool) {
  // A band's detail is `gain` times the power that it has beyond `allowed` times its noise's.
  struct Rule {
    float allowed;
    float gain;
  };
  static constexpr Rule kFine{.allowed = 1, .gain = 1.5F};
  static constexpr Rule kCoarse{.allowed = 0.6F, .gain = 2.5F};
  // Less does nothing to noise, and would still spread a float's outlier.
  constexpr float kLeastGain = 0.01F;
  const float share = coarse_share(input.frame.noise);
  constexpr float kInterpolated = 1.1F;  // Interpolation leaves a little more to the fine band.
  const float fine_noise = (1 - share) * kInterpolated;
  fill_sheets<2>({fine, coarse}, thread_pool, [&](int y) HWY_ATTR {
    return [=, &input, fines = fine.row<float>(y), coarses = coarse.row<float>(y),
            sigmas = input.frame.sigmas.row<float>(y)](int x, Floats* out) HWY_ATTR {
      const Floats left =
          input.variance.data == nullptr ? all(1) : at(input.variance.row<float>(y), x);
      const auto wiener = [&](Floats power, const Rule& rule) HWY_ATTR {
        const Floats detail = hn::ZeroIfNegative(hn::NegMulAdd(left, all(rule.allowed), power));
        const Floats gain = left / hn::MulAdd(detail, all(rule.gain * caution), left);
        return hn::IfThenElseZero(gain > all(kLeastGain), gain);
      };
      const Floats quieter = all(input.frame.noise.overall) / at(sigmas, x);
      const Floats unit = input.by_level ? at(sigmas, x) : all(input.frame.noise.overall);
      out[0] = wiener(at(fines, x) * all(1 / fine_noise), kFine) * all(fine_share);
      out[1] =
          wiener(input.by_level ? at(coarses, x) : at(coarses, x) * quieter * quieter, kCoarse) *
          unit * all(std::sqrt(share));
    };
  });
}

// A pixel becomes pixel + sum of w (fine gain (coarse - pixel) + coarse change), over the four
// coarse samples around it. That is pixel + offset - factor pixel, where both are interpolated.
class Merger {
 public:
  Merger(const Bands::Terms& terms, Arena& arena)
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

  const Bands::Terms& terms_;
  ResampledRows<> fine_gains_;
  ResampledRows<> coarse_gains_;
  std::ptrdiff_t pitch_;
  float* narrow_;
  float* wide_;
  float* changes_;
  std::array<int, 2> kept_{-1, -1};
};

void write_merged(const Image& source, const Bands::Terms& terms, const Output& output,
                  ThreadPool& thread_pool) {
  run_rows(
      thread_pool, source.height, [&](Arena& arena) HWY_ATTR { return Merger(terms, arena); },
      [&](Merger& merger, int y) HWY_ATTR { merger.write(source, output, y); });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(split_pairs);
HWY_EXPORT(sum_coarse_changes);
HWY_EXPORT(weigh_bands);
HWY_EXPORT(write_merged);

Image Bands::split(const Input& input, ThreadPool& thread_pool) {
  // Bounds that never change, so that the plans do not either.
  constexpr float kBound = 1e30F;
  input_ = input;
  coarse_ = halves_[0].sheet(divide_up(input.source.width, 2), divide_up(input.source.height, 2));
  even_ = halves_[1].like(coarse_);
  HWY_DYNAMIC_DISPATCH(split_pairs)(input, {coarse_, even_}, thread_pool);
  Image result = even_;
  result.low = -kBound;
  result.high = kBound;
  result.finite = input.frame.image.type != SampleType::kF32 && input.frame.weights.data == nullptr;
  return result;
}

void Bands::merge(const Image& filtered, float fine_share, float caution, const Output& output,
                  ThreadPool& thread_pool) {
  const Blur around(0.5);  // In blocks: just enough to hide them.
  const auto blocks = [&](int i) { return block_sheet(input_.source, blocks_[i]); };
  sum_differences(input_.frame.with(input_.source), coarse_, {1, 1}, blocks(1), blocks(0),
                  thread_pool);
  const Image fine = blur(blocks(0), around, blocks(1), thread_pool);
  HWY_DYNAMIC_DISPATCH(sum_coarse_changes)(even_, filtered, blocks(0), thread_pool);
  const Image coarse = blur(blocks(0), around, blocks(2), thread_pool);
  HWY_DYNAMIC_DISPATCH(weigh_bands)(input_, fine_share, caution, fine, coarse, thread_pool);
  HWY_DYNAMIC_DISPATCH(write_merged)
  (input_.source, {coarse_, even_, filtered, fine, coarse}, output, thread_pool);
}

}  // namespace fbl
#endif
