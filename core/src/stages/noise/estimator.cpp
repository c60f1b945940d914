#include "stages/noise/estimator.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <functional>
#include <numeric>

namespace fbl {
namespace {

// The quantiles of a level's variances that are taken to be noise alone. Texture is commoner than
// motion, so the spatial quantile is lower, and kSpaceFactor makes up for that. On pure noise a low
// quantile underestimates the variance, by kQuietBias times the root of the block variance ratio.
constexpr float kRankInTime = 0.25F;
constexpr float kRankInSpace = 0.12F;
constexpr float kSpaceFactor = 1.3F;
// Chroma has little texture, and more noise in vivid colours than in its quietest squares.
constexpr float kRankOfStillChroma = 0.33F;
constexpr float kQuietBias = 0.13F;
constexpr float kMostCorrelation = 0.86F;  // More is motion or light.

float least_variance(const NoiseSample& sample) {
  return std::min(sample.spatial_variance, sample.temporal_variance);
}

template <typename Keep>
std::span<NoiseSample> select_if(std::span<NoiseSample> samples, const Keep& keep) {
  return {samples.begin(), std::partition(samples.begin(), samples.end(), keep)};
}

// The variance under which a square has no noise. Rounding to whole counts alone gives 0.08.
float least_noise(const SampleRange& image) { return image.max_value > 0 ? 0.02F : 0; }

// Whether nearly all the squares that are not flat are unchanged since the previous frame.
bool mostly_unchanged(std::span<const NoiseSample> samples, float least) {
  constexpr double kNearlyAll = 0.8;
  double varying = 0;
  double unchanged = 0;
  for (const NoiseSample& sample : samples) {
    varying += sample.spatial_variance > least ? 1 : 0;
    unchanged += sample.spatial_variance > least && sample.temporal_variance <= least ? 1 : 0;
  }
  return unchanged > kNearlyAll * varying;
}

// Graphics and text have runs of one value beside strong steps, which noise never has. `level` is
// the size of an 8-bit level.
bool is_graphics(const NoiseSample& sample, float level) {
  constexpr float kMostlyRuns = 0.5F;
  constexpr float kStepLevels = 3;
  constexpr float kMostRunsTimesLevels = 2.5F;  // A camera's coarsest noise has 0.7.
  return (sample.flat_fraction >= kMostlyRuns &&
          std::sqrt(sample.spatial_variance) >= kStepLevels * level) ||
         sample.flat_fraction * std::sqrt(least_variance(sample)) > kMostRunsTimesLevels * level;
}

// The same, but all of the samples if under a tenth would be left.
template <typename Keep>
std::span<NoiseSample> select_if_enough(std::span<NoiseSample> samples, const Keep& keep) {
  const auto kept = select_if(samples, keep);
  return 10 * kept.size() >= samples.size() ? kept : samples;
}

// Knots without samples are interpolated between those that have some.
void interpolate_empty_knots(std::array<float, NoiseModel::kKnots>& sigmas,
                             const std::array<float, NoiseModel::kKnots>& counts) {
  for (int i = 0; i < NoiseModel::kKnots; ++i) {
    int below = i;
    int above = i;
    while (below >= 0 && counts[below] == 0) --below;
    while (above < NoiseModel::kKnots && counts[above] == 0) ++above;
    if (below < 0) below = above;
    if (above == NoiseModel::kKnots) above = below;
    if (counts[i] == 0)
      sigmas[i] =
          std::lerp(sigmas[below], sigmas[above],
                    static_cast<float>(i - below) / static_cast<float>(std::max(above - below, 1)));
  }
}

// The geometric mean over the quieter half of the picture, since whole levels may be texture.
float typical_sigma(const std::array<float, NoiseModel::kKnots>& sigmas,
                    const std::array<float, NoiseModel::kKnots>& counts, float total) {
  std::array<int, NoiseModel::kKnots> order{};
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](int i) { return sigmas[i]; });
  const float wanted = total / 2;
  float left = wanted;
  float logs = 0;
  for (const int i : order) {
    logs += std::min(counts[i], left) * std::log(sigmas[i]);
    left -= std::min(counts[i], left);
  }
  return std::exp(logs / wanted);
}

using Samples = std::span<NoiseSample>;

// Selecting among plain floats is several times as fast as among whole samples.
template <typename Value>
float quantile(Samples samples, float rank, const Value& value) {
  assert(samples.size() <= kMaxNoiseSamples);
  if (samples.empty()) return 0;
  std::array<float, kMaxNoiseSamples> values;
  for (std::size_t i = 0; i < samples.size(); ++i) values[i] = std::invoke(value, samples[i]);
  float* chosen = values.data() + std::lround(rank * static_cast<float>(samples.size() - 1));
  std::nth_element(values.data(), chosen, values.data() + samples.size());
  return *chosen;
}

Samples keep_camera_samples(Samples samples, const SampleRange& image) {
  constexpr float kClipping = 1.5F;      // Sigmas from black or white.
  constexpr float kEdgeContrast = 0.1F;  // Of the picture's contrast.
  constexpr float kEdgeSigmas = 4;       // More than noise does to a block's mean.
  constexpr float kBarLevel = 20.0F / 255;
  constexpr float kUsualRank = 0.6F;
  constexpr float kMostQuieter = 10;  // In variance. No camera's noise varies more with its level.

  const bool integer = image.max_value > 0;
  const float unit = sample_unit(image);
  const auto white = static_cast<float>(image.max_value);
  const float level = level_in_units(image);
  samples = select_if(samples, [&](const NoiseSample& sample) {
    return std::isfinite(sample.spatial_variance + sample.temporal_variance +
                         sample.step_variance) &&
           std::isfinite(sample.light) && least_variance(sample) > least_noise(image) &&
           !is_graphics(sample, level);
  });
  if (samples.empty()) return samples;
  samples = select_if_enough(samples, [=](const NoiseSample& sample) {
    const float to_end = std::min(sample.level, white - sample.level) / kClipping;
    return !integer || to_end * to_end > least_variance(sample);
  });

  // A square across an edge has no one level, and may lie half in a black bar.
  const auto [darkest, lightest] = std::ranges::minmax(samples, {}, &NoiseSample::light);
  const float edge = kEdgeContrast * (lightest.light - darkest.light);
  samples = select_if_enough(samples, [=](const NoiseSample& sample) {
    return sample.contrast < std::max(edge, kEdgeSigmas * unit * std::sqrt(least_variance(sample)));
  });

  // Black bars are quieter than any camera. However large they are, the lit squares say what is
  // usual.
  const float dark =
      (integer ? kBarLevel * white : std::lerp(image.low, image.high, kBarLevel)) / unit;
  const Samples lit =
      select_if_enough(samples, [=](const NoiseSample& sample) { return sample.level > dark; });
  const float usual = quantile(lit, kUsualRank, least_variance);
  return select_if(samples, [=](const NoiseSample& sample) {
    return sample.level > dark || least_variance(sample) > usual / kMostQuieter;
  });
}

float quiet_variance(Samples samples, bool is_still_chroma) {
  if (is_still_chroma) return quantile(samples, kRankOfStillChroma, &NoiseSample::spatial_variance);
  return std::min(quantile(samples, kRankInTime, &NoiseSample::temporal_variance),
                  kSpaceFactor * quantile(samples, kRankInSpace, &NoiseSample::spatial_variance));
}

// Keeps each knot near the typical one, and sets the overall sigma. A camera's noise stays within
// these limits, so more must come from the picture.
void limit_knots(const std::array<float, NoiseModel::kKnots>& counts, bool in_time,
                 NoiseModel& noise) {
  constexpr float kMostBelow = 2;
  constexpr float kMostAboveInTime = 2.3F;
  constexpr float kMostAboveInSpace = 1.7F;  // A single frame cannot tell texture from noise.
  // A patterned wall may fill most of a still picture. Then only a level with a few of the samples
  // shows the noise.
  constexpr float kFewestQuiet = 0.03F;
  const float total = std::accumulate(counts.begin(), counts.end(), 0.0F);
  float typical = typical_sigma(noise.sigmas, counts, total);
  for (int i = 0; i < NoiseModel::kKnots && !in_time; ++i) {
    if (counts[i] > kFewestQuiet * total)
      typical = std::min(typical, kMostAboveInSpace * noise.sigmas[i]);
  }
  const float most = typical * (in_time ? kMostAboveInTime : kMostAboveInSpace);
  double squares = 0;
  for (int i = 0; i < NoiseModel::kKnots; ++i) {
    noise.sigmas[i] = std::clamp(noise.sigmas[i], typical / kMostBelow, most);
    squares += double{counts[i]} * noise.sigmas[i] * noise.sigmas[i];
  }
  noise.overall = static_cast<float>(std::sqrt(squares / total));
}

// Sets the knots and the overall sigma from the quiet rank, and returns the correlation.
float measure_levels(Samples samples, const NoiseInput& input, NoiseModel& noise) {
  const bool in_time = input.motion.has_value();
  constexpr float kOutliers = 0.005F;
  // The fewest samples that a knot needs. A stream's estimates are averaged, so each may have
  // fewer.
  const std::size_t fewest = in_time ? 10 : 24;

  const float low = quantile(samples, kOutliers, &NoiseSample::light);
  const float high = quantile(samples, 1 - kOutliers, &NoiseSample::light);
  noise.level_step = std::max(high / NoiseModel::kKnots - low / NoiseModel::kKnots, 1e-30F);
  noise.first_level = low + noise.level_step / 2;

  std::array<float, NoiseModel::kKnots> counts{};
  double total = 0;
  double changes = 0;
  double steps = 0;
  for (int i = 0; i < NoiseModel::kKnots && !samples.empty(); ++i) {
    const float end =
        i + 1 < NoiseModel::kKnots ? low + static_cast<float>(i + 1) * noise.level_step : HUGE_VALF;
    const Samples own =
        select_if(samples, [=](const NoiseSample& sample) { return sample.light < end; });
    // If there are too few, they go to the next knot, unless the whole picture has no more.
    if (own.size() < fewest && (own.size() < samples.size() || total > 0)) continue;
    samples = samples.subspan(own.size());
    noise.sigmas[i] = std::sqrt(quiet_variance(own, input.is_chroma && !in_time));
    counts[i] = static_cast<float>(own.size());
    total += counts[i];
    const float median = quantile(own, 0.5F, &NoiseSample::temporal_variance);
    for (const NoiseSample& sample : own) {
      changes += sample.temporal_variance <= median ? sample.temporal_variance : 0;
      steps += sample.temporal_variance <= median ? sample.step_variance : 0;
    }
  }
  interpolate_empty_knots(noise.sigmas, counts);
  limit_knots(counts, in_time, noise);
  return std::clamp(static_cast<float>(1 - steps / changes), 0.0F, kMostCorrelation);
}

// The sigma, in 8-bit levels, of Gaussian noise with that saturation. The fit is within 2%.
float sigma_of_saturation(float saturation) {
  return std::sqrt(saturation * (1 + saturation - 0.43F * saturation * saturation)) /
         (1 - saturation);
}

// Rain, snow and glitter are in every square, but unlike noise they leave most pixels alone. So
// small differences are far commoner than noise of their variance would make them. Returns the
// share of that sigma, in 8-bit levels, which is noise.
float share_that_is_dense(Samples samples, float sigma) {
  constexpr float kUsualRatio =
      1.4F;  // Compression, and noise that varies with the level, give up to this.
  constexpr float kLeastSaturation =
      1e-4F;  // Under this, an outlier has made the levels meaningless.
  float spatial = 0;
  float temporal = 0;
  for (const NoiseSample& sample : samples) {
    spatial += sample.spatial_saturation;
    temporal += sample.temporal_saturation;
  }
  const float saturation = std::min(spatial, temporal) / static_cast<float>(samples.size());
  if (!(saturation > kLeastSaturation && saturation < 1)) return 1;
  const float share = sigma_of_saturation(saturation) / sigma;
  return std::min(std::max(2 * kUsualRatio * share - 1, share), 1.0F);
}

}  // namespace

NoiseMeasurement fit_noise_model(const NoiseInput& input, std::span<NoiseSample> samples) {
  // It is another scene if half of the squares differ by so many sigmas.
  constexpr float kMedian = 0.5F;
  constexpr float kSceneCutSigmas = 3;
  if (input.motion && mostly_unchanged(samples, least_noise(input.image)))
    return {.relation = FrameRelation::kRepeats};
  samples = keep_camera_samples(samples, input.image);
  if (samples.empty()) return {};
  NoiseModel noise;
  noise.correlation = measure_levels(samples, input, noise);
  const bool is_cut =
      input.motion && std::sqrt(quantile(samples, kMedian, &NoiseSample::temporal_variance)) >
                          kSceneCutSigmas * noise.overall;
  const FrameRelation relation = is_cut ? FrameRelation::kSceneCut : FrameRelation::kFollows;
  const float dense = share_that_is_dense(samples, noise.overall / level_in_units(input.image));
  noise = noise.scaled(dense * sample_unit(input.image) /
                           std::sqrt(1 - kQuietBias * std::sqrt(noise.block_variance_ratio())),
                       0, HUGE_VALF);
  if (input.image.max_value == 0) return {noise, relation};
  // Even a clean picture has rounding errors, whose variance reaches this in a fade. They are not
  // counted as noise. From twice as much, the variance is left as it is.
  constexpr float kRounding = 1.0F / 6;
  const float variance = noise.overall * noise.overall;
  const float factor = std::sqrt(std::clamp(2 - 2 * kRounding / variance, 0.0F, 1.0F));
  return {noise.scaled(factor, 0, HUGE_VALF), relation};
}

}  // namespace fbl
