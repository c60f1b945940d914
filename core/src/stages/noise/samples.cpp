#include "stages/noise/samples.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/noise/samples.cpp"
#include <hwy/foreach_target.h>

#include "image/missing-inl.h"
#include "stages/temporal/warp-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// Computes the statistics of one row of squares.
class SampleStrip {
 public:
  static constexpr int kSide = 2 * kNoiseBlock;

  SampleStrip(const NoiseInput& input, Arena& arena)
      : input_(input),
        unit_(sample_unit(input.image)),
        warp_(input.image, input.motion.value_or(GlobalMotion{}).inverse(), arena),
        pitch_(masked_row_pitch(input.image.width)),
        rows_(arena.take<float>(pitch_ * kRows)),
        around_(arena.take<float>(pitch_ * (kSide + LagrangeFilter::kTaps))),
        moved_(arena.take<float>(pitch_ * kSide)),
        sums_(arena.take<float>(pitch_ * kSums)),
        downwards_(arena.take<float>((pitch_ + kLongestPeriod) * kSide)),
        // A difference of two frames has twice the noise's variance. Interpolating one of them
        // removes some of its white noise, but little of a camera's correlated noise, so this lies
        // between the two.
        frames_(input.motion ? 1.5F + warp_.across.power() * warp_.down.power() / 2 : 1) {}

  // `previous` has the strip's pixels in the previous frame, and gets those of this one. It is null
  // for a picture that stands alone.
  void sample_strip(int top, int count, float* previous, NoiseSample* samples) const {
    for (int j = 0; j < kRows; ++j)
      load_masked_row(input_.image, input_.weights, top + j, rows_ + j * pitch_);
    const bool moved = input_.motion && !input_.motion->is_identity();
    if (moved) undo_motion(top);
    sum_columns(moved ? moved_ : rows_, input_.motion ? previous : nullptr, count * kSide);
    if (previous != nullptr) std::copy_n(rows_, kSide * pitch_, previous);
    for (int i = 0; i < count; ++i) samples[i] = sample(i, top / kNoiseBlock);
    // Between frames, any pattern cancels by itself.
    if (!input_.motion) cancel_patterns(std::span(samples, count));
  }

 private:
  // In pixels. A camera's noise is uncorrelated this far apart.
  static constexpr int kDifferenceDistance = 4;
  static constexpr int kLongestPeriod =
      16;  // A coarser pattern leaves quiet pixels between its lines.
  static constexpr int kRows = kSide + kDifferenceDistance;
  static constexpr float kFewestPixels = 12;

  enum Sum {
    kSpatialCount,
    kSpatialSquares,
    kChangeCount,
    kChangeSquares,
    kStepCount,
    kStepSquares,
    kFlatPairs,
    kLevelCount,
    kLevel,
    kUpperLevelCount,  // These two for the upper blocks alone.
    kUpperLevel,
    kSpatialSaturation,
    kChangeSaturation,
    kSums
  };

  // The strip as the previous frame would have shown it.
  HWY_NOINLINE void undo_motion(int top) const {
    const int first = top + warp_.down.first;
    for (int j = 0; j < kSide + warp_.down.count - 1; ++j)
      load_masked_row(input_.image, input_.weights,
                      std::clamp(first + j, 0, input_.image.height - 1), around_ + j * pitch_);
    for (int j = 0; j < kSide; ++j)
      warp_.fill(
          top + j, [&](int y) { return around_ + (y - first) * pitch_; }, moved_ + j * pitch_);
  }

  // Down each column, and then across each block.
  HWY_NOINLINE void sum_columns(const float* now, const float* before, int width) const {
    const Floats scale = all(1 / unit_);
    const float level = level_in_units(input_.image);
    const auto saturated = [level](Floats difference, float variance_factor) HWY_ATTR {
      const Floats square = difference * difference;
      return finite_or_zero(square / (square + all(level * level * variance_factor)));
    };
    for (int x = 0; x < width; x += kLanes) {
      Floats spatial_saturation = all(0);
      Floats change_saturation = all(0);
      FiniteSums second_differences;
      FiniteSums changes;
      FiniteSums steps;
      FiniteSums levels;
      FiniteSums upper;
      Floats flat_fraction = all(0);
      for (std::ptrdiff_t j = 0; j < kSide; ++j) {
        const std::ptrdiff_t own = j * pitch_ + x;
        const auto second_difference = [&](std::ptrdiff_t i) HWY_ATTR {
          const auto across = [&](std::ptrdiff_t k) HWY_ATTR {
            return at(rows_, k) - at(rows_, k + kDifferenceDistance);
          };
          return (across(i) - across(i + kDifferenceDistance * pitch_)) * (scale * all(0.5F));
        };
        const auto change = [&](std::ptrdiff_t i) HWY_ATTR {
          return before == nullptr ? second_difference(i) : (at(now, i) - at(before, i)) * scale;
        };
        second_differences.add(second_difference(own));
        changes.add(change(own));
        spatial_saturation += saturated(second_difference(own), 1);
        change_saturation += saturated(change(own), frames_);
        steps.add(change(own) - change(own + 1));
        levels.add(at(rows_, own) * scale);
        if (j + 1 == kNoiseBlock) upper = levels;
        flat_fraction += hn::IfThenElseZero(at(rows_, own) == at(rows_, own + 1), all(1));
      }
      const Floats sums[kSums]{second_differences.count,
                               second_differences.squares,
                               changes.count,
                               changes.squares,
                               steps.count,
                               steps.squares,
                               flat_fraction,
                               levels.count,
                               levels.sum,
                               upper.count,
                               upper.sum,
                               spatial_saturation,
                               change_saturation};
      for (std::ptrdiff_t k = 0; k < kSums; ++k) hn::Store(sums[k], kFloat, sums_ + k * pitch_ + x);
    }
    for (std::ptrdiff_t k = 0; k < kSums; ++k) sum_blocks(sums_ + k * pitch_, width);
  }

  static HWY_INLINE void sum_blocks(float* columns, int width) {
    for (std::ptrdiff_t x = 0; kNoiseBlock * x < width; x += kLanes)
      hn::Store(sums_of_four(columns + kNoiseBlock * x), kFloat, columns + x);
  }

  // A regular pattern, such as tiles or cloth, cancels between pixels that are a period apart,
  // while noise is the same at any distance. Where some distance leaves far less variance than the
  // usual one, that is the square's noise.
  HWY_NOINLINE void cancel_patterns(std::span<NoiseSample> samples) const {
    constexpr float kPatternRatio = 5;  // Noise alone hardly ever varies so much with the distance.
    constexpr float kBiasOfLeast = 1.3F;
    constexpr float kUsualStepShare = 0.6F;  // The pattern hides the noise's correlation.
    const std::ptrdiff_t pitch = pitch_ + kLongestPeriod;
    const int width = static_cast<int>(samples.size()) * kSide;
    for (std::ptrdiff_t j = 0; j < kSide; ++j) {
      const float* row = rows_ + j * pitch_;
      float* differences = downwards_ + j * pitch;
      store_row(differences, input_.image.width, [&](int x) HWY_ATTR {
        return (at(row, x) - at(row + kDifferenceDistance * pitch_, x)) * all(0.5F / unit_);
      });
      std::fill(differences + input_.image.width, differences + pitch, NAN);
    }
    float* least = sums_ + pitch_;
    std::fill_n(least, samples.size(), HUGE_VALF);
    for (int period = kDifferenceDistance + 1; period <= kLongestPeriod; ++period) {
      store_row(sums_, round_up(width, kLanes), [&](int x) HWY_ATTR {
        Floats squares = all(0);
        for (std::ptrdiff_t j = 0; j < kSide; ++j) {
          const Floats difference =
              at(downwards_ + j * pitch, x) - at(downwards_ + j * pitch, x + period);
          squares = hn::MulAdd(difference, difference, squares);
        }
        return squares;
      });
      sum_blocks(sums_, width);
      for (std::size_t i = 0; i < samples.size(); ++i)
        least[i] = std::min(least[i], sums_[2 * i] + sums_[2 * i + 1]);  // This ignores a NaN.
    }
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const float variance = least[i] / (kSide * kSide);
      if (!(kPatternRatio * variance < samples[i].spatial_variance)) continue;
      samples[i].spatial_variance = samples[i].temporal_variance = kBiasOfLeast * variance;
      samples[i].step_variance = kUsualStepShare * samples[i].spatial_variance;
    }
  }

  // The light of a square's four blocks.
  [[nodiscard]] std::array<float, 4> lights(std::ptrdiff_t i, int block_row) const {
    if (input_.levels.data != nullptr) {
      const float* upper = clamped_row(input_.levels, block_row) + 2 * i;
      const float* lower = clamped_row(input_.levels, block_row + 1) + 2 * i;
      return {upper[0], upper[1], lower[0], lower[1]};
    }
    const auto sum = [&](Sum which, int side) { return sums_[which * pitch_ + 2 * i + side]; };
    const float own =
        (sum(kLevel, 0) + sum(kLevel, 1)) / (sum(kLevelCount, 0) + sum(kLevelCount, 1));
    const auto mean = [&](float total, float count) {
      return unit_ * (count > 0 ? total / count : own);
    };
    std::array<float, 4> means{};
    for (const int side : {0, 1}) {
      means[side] = mean(sum(kUpperLevel, side), sum(kUpperLevelCount, side));
      means[2 + side] = mean(sum(kLevel, side) - sum(kUpperLevel, side),
                             sum(kLevelCount, side) - sum(kUpperLevelCount, side));
    }
    return means;
  }

  [[nodiscard]] NoiseSample sample(std::ptrdiff_t i, int block_row) const {
    const auto both = [&](Sum sum) {
      return sums_[sum * pitch_ + 2 * i] + sums_[sum * pitch_ + 2 * i + 1];
    };
    const std::array<float, 4> light = lights(i, block_row);
    const bool enough = std::min(both(kSpatialCount), both(kStepCount)) >= kFewestPixels;
    return {.light = light[0] / 4 + light[1] / 4 + light[2] / 4 + light[3] / 4,
            .contrast = std::ranges::max(light) - std::ranges::min(light),
            .spatial_variance = enough ? both(kSpatialSquares) / both(kSpatialCount) : NAN,
            .temporal_variance = both(kChangeSquares) / (both(kChangeCount) * frames_),
            .step_variance = both(kStepSquares) / (2 * both(kStepCount) * frames_),
            .flat_fraction = both(kFlatPairs) / both(kLevelCount),
            .level = both(kLevel) / both(kLevelCount),
            .spatial_saturation = both(kSpatialSaturation) / both(kSpatialCount),
            .temporal_saturation = both(kChangeSaturation) / both(kChangeCount)};
  }

  const NoiseInput& input_;
  float unit_;
  WarpedRows warp_;
  std::ptrdiff_t pitch_;
  float* rows_;
  float* around_;
  float* moved_;
  float* sums_;
  float* downwards_;
  float frames_;
};

}  // namespace

void sample_strips(std::span<NoiseSampler> samplers, ThreadPool& thread_pool) {
  constexpr int kSide = SampleStrip::kSide;
  constexpr int kTasksPerImage = 8;
  const auto columns_of = [](const Image& image) { return divide_up(image.width, kSide); };
  const auto rows_of = [](const Image& image) { return std::max(image.height / kSide, 1); };
  const auto strips_of = [&](const Image& image) {
    return std::min(rows_of(image), divide_up(kEnoughNoiseSamples, columns_of(image)));
  };
  std::size_t scratch_bytes = 0;
  for (auto& [input, pixels, samples] : samplers) {
    samples.resize(std::size_t{1} * columns_of(input.image) * strips_of(input.image));
    if (input.in_stream)
      pixels.reserve(sizeof(float) * kSide * masked_row_pitch(input.image.width) *
                     strips_of(input.image));
    Arena measure;
    const SampleStrip measured(input, measure);
    scratch_bytes = std::max(scratch_bytes, measure.used());
  }

  const auto images = static_cast<int>(samplers.size());
  thread_pool.run(
      images * kTasksPerImage, scratch_bytes, [&](const ThreadPool::Task& task) HWY_ATTR {
        NoiseSampler& sampler = samplers[task.index % images];
        const Image& image = sampler.input.image;
        unpoison(task.scratch, scratch_bytes);  // The previous task's arrays ended elsewhere.
        Arena arena(task.scratch);
        const SampleStrip strip(sampler.input, arena);
        const int strips = strips_of(image);
        const int part = task.index / images;
        for (int j = part * strips / kTasksPerImage; j < (part + 1) * strips / kTasksPerImage;
             ++j) {
          float* previous = sampler.input.in_stream
                                ? reinterpret_cast<float*>(sampler.pixels.data()) +
                                      j * kSide * masked_row_pitch(image.width)
                                : nullptr;
          strip.sample_strip((2 * j + 1) * rows_of(image) / (2 * strips) * kSide, columns_of(image),
                             previous, &sampler.samples[std::size_t{1} * j * columns_of(image)]);
        }
      });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(sample_strips);

float sample_unit(const SampleRange& image) {
  // Squares of floats up to this far from 1 neither overflow nor vanish.
  constexpr int kSafeOctaves = 24;
  const float size = std::max(-image.low, image.high);
  const int octaves = size > 0 ? std::ilogb(size) : 0;
  // Above that, an outlier must not take the unit far from the other samples.
  constexpr int kMostOctaves = 56;
  return std::ldexp(1.0F, octaves < -kSafeOctaves ? std::max(octaves, -100)
                                                  : std::max(octaves - kMostOctaves, 0));
}

float level_in_units(const SampleRange& image) {
  const float range =
      image.max_value > 0 ? static_cast<float>(image.max_value) : image.high - image.low;
  return range / (255 * sample_unit(image));
}

void sample_noise(std::span<NoiseSampler> samplers, ThreadPool& thread_pool) {
  HWY_DYNAMIC_DISPATCH(sample_strips)(samplers, thread_pool);
}

}  // namespace fbl
#endif
