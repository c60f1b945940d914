#include "stages/noise/estimation.h"

#include <algorithm>
#include <cmath>

#include "stages/noise/estimator.h"
#include "stages/noise/tracker.h"
#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/noise/estimation.cpp"
#include <hwy/foreach_target.h>

#include "stages/noise/model-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

void map_sigmas(Strip& /*strip*/, const NoiseModel& noise, const Image& levels,
                const ImageStrip& sigmas) {
  fill_rows(std::array{sigmas}, [&](int y) HWY_ATTR {
    return [noise, row = levels.row<float>(y)](int x, Floats* out)
               HWY_ATTR { out[0] = sigma_at(noise, at(row, x)); };
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(map_sigmas);

namespace {

constexpr float kTinySigma = 1e-30F;

// One step of the image's samples, in the units of sigma_range.
double level_of_sample(ImageRef image) {
  return image->range->max_value > 0 ? 255.0 / image->range->max_value : 1;
}

// Only chroma needs a map of levels for its noise to be measured.
ImageRef luma_levels(const NoiseRequest& request, int channel) {
  return request.picture.is_chroma(channel) ? request.levels[channel] : nullptr;
}

// The stage that measures each channel's noise, and follows it through a stream.
class NoiseEstimation {
 public:
  std::array<NoiseEstimate, kFrameChannels> estimates;

  void run(const NoiseRequest& request, ThreadPool& thread_pool) {
    if (request.given != nullptr) {
      reuse(*request.given, request.history);
    } else {
      estimate(request, thread_pool);
    }
    for (int i = 0; i < request.picture.size(); ++i) limit(request, i);
    if (request.history != nullptr) request.history->noise_sigma = estimates[0].limited.overall;
    if (request.level != nullptr) *request.level = overall_level(request.picture);
  }

 private:
  void reuse(const Measurements& given, HistoryState* history) {
    if (history != nullptr && given.is_scene_cut) history->restart();
    for (int i = 0; i < kFrameChannels; ++i)
      estimates[i] = {.measured = given.noise[i], .limited = {}, .is_stale = given.is_stale};
  }

  void estimate(const NoiseRequest& request, ThreadPool& thread_pool) {
    HistoryState* history = request.history;
    if (history != nullptr && history->continuity == Continuity::kContinue) {
      measure(request, true, thread_pool);
      if (measured_[0].relation == FrameRelation::kSceneCut) history->restart();
    }
    const Continuity continuity = history != nullptr ? history->continuity : Continuity::kRestart;
    if (continuity == Continuity::kRepeat) return;
    if (continuity == Continuity::kRestart) measure(request, false, thread_pool);
    for (int i = 0; i < request.picture.size(); ++i) track(i, continuity);
  }

  void measure(const NoiseRequest& request, bool in_time, ThreadPool& thread_pool) {
    const PictureRef& picture = request.picture;
    for (int i = 0; i < picture.size(); ++i) {
      samplers_[i].input = {view_of(picture.image(i)), view_of(picture.weights_of(i)),
                            view_of(luma_levels(request, i))};
      samplers_[i].input.is_chroma = picture.is_chroma(i);
      samplers_[i].input.in_stream = request.history != nullptr;
      if (in_time) samplers_[i].input.motion = motion_of_channel(*request.motion, picture, i);
    }
    sample_noise(std::span(samplers_).first(picture.size()), thread_pool);
    thread_pool.run(picture.size(), 0, [&](const ThreadPool::Task& task) {
      NoiseSampler& sampler = samplers_[task.index];
      measured_[task.index] = fit_noise_model(sampler.input, sampler.samples);
    });
  }

  void track(int channel, Continuity continuity) {
    const BoundedImage& image = samplers_[channel].input.image;
    const NoiseMeasurement& measured = measured_[channel];
    if (continuity == Continuity::kRestart) trackers_[channel] = NoiseTracker(measured.noise);
    // The luma's noise is the strongest, so it tells a near repeat best.
    const bool repeats =
        measured.relation == FrameRelation::kRepeats || (channel > 0 && estimates[0].is_stale);
    estimates[channel].is_stale =
        continuity != Continuity::kRestart &&
        trackers_[channel].add_measurement(measured.noise, repeats,
                                           level_in_units(image) * sample_unit(image));
    estimates[channel].measured = trackers_[channel].noise();
  }

  void limit(const NoiseRequest& request, int channel) {
    constexpr float kLeastInSteps = 0.1F;   // So little that any change of an integer is motion.
    constexpr float kLeastOfLimit = 1e-5F;  // For floats, which have no step.
    const float most = request.limits[channel];
    const bool has_steps = request.picture.image(channel)->range->max_value > 0;
    NoiseEstimate& estimate = estimates[channel];
    estimate.limited =
        estimate.measured.scaled(1, has_steps ? kLeastInSteps : kLeastOfLimit * most, most);
  }

  [[nodiscard]] double overall_level(const PictureRef& picture) const {
    const int count = picture.channels_without_chroma();
    double level = 0;
    for (int i = 0; i < count; ++i)
      level = std::hypot(level, estimates[i].measured.overall * level_of_sample(picture.image(i)) /
                                    std::sqrt(count));
    return level;
  }

  std::array<NoiseSampler, kFrameChannels> samplers_;
  std::array<NoiseMeasurement, kFrameChannels> measured_;
  std::array<NoiseTracker, kFrameChannels> trackers_;
};

}  // namespace

NoiseLimits noise_limits(const PictureRef& picture, const Options& options) {
  NoiseLimits limits{};
  for (int i = 0; i < picture.size(); ++i) {
    const double limit = options.range_sigma_of(picture[i]) / 2 / level_of_sample(picture.image(i));
    limits[i] = std::max(static_cast<float>(limit), kTinySigma);
  }
  return limits;
}

ChannelMaps block_levels(Builder& builder, const PictureRef& picture) {
  static_assert(kNoiseBlock == 1 << 2);
  ChannelMaps levels{};
  for (int i = 0; i < picture.size(); ++i) {
    if (!picture.is_chroma(i)) {
      levels[i] = downsample(builder, picture.image(i), 2, 2, picture.weights);
    } else if (i > 1 || !picture.chroma.any()) {
      levels[i] = levels[i - 1];
    } else {
      levels[i] = resample(builder, levels[0], {-picture.chroma.x.shift, -picture.chroma.y.shift},
                           picture.image(i)->float_map().reduced(kNoiseBlock, kNoiseBlock));
    }
  }
  return levels;
}

PictureNoise estimate_noise(Builder& builder, const NoiseRequest& request) {
  auto& estimation = request.history != nullptr ? builder.state<NoiseEstimation>()
                                                : builder.value<NoiseEstimation>();
  Stage& stage = builder.add({.name = request.given != nullptr ? "given noise" : "noise estimation",
                              .inputs = request.picture.as_inputs(),
                              .process_frame =
                                  [&estimation, request](FrameContext& context) {
                                    estimation.run(request, context.thread_pool);
                                  },
                              .needs_whole_frame = true});
  PictureNoise noise;
  for (int i = 0; i < request.picture.size(); ++i) {
    stage.inputs.push_back({luma_levels(request, i)});
    noise.push_back({&estimation.estimates[i], request.limits[i], request.picture.weights_of(i),
                     request.levels[i]});
  }
  return noise;
}

const NoiseModel& measure_noise(Builder& builder, ImageRef image, ImageRef weights, double* level) {
  PictureRef picture{{}, {}, Weighting::kAlpha, weights};
  picture.push_back({image});
  return estimate_noise(builder, {picture, {}, {}, level})[0].estimate->measured;
}

PictureNoise scale_noise(Builder& builder, PictureNoise noise, float factor) {
  for (ChannelNoise& channel : noise) {
    auto& scaled = builder.value<NoiseEstimate>();
    builder.add(
        {.name = "noise scaling", .process_frame = [&scaled, channel, factor](FrameContext&) {
           scaled.limited = channel.estimate->limited.scaled(factor, kTinySigma, channel.limit);
         }});
    channel.estimate = &scaled;
  }
  return noise;
}

PictureNoise map_noise(Builder& builder, PictureNoise noise) {
  for (ChannelNoise& channel : noise) {
    channel.sigmas = builder.image(channel.levels->like());
    builder.add_kernel("noise map", FBL_DISPATCH(map_sigmas), std::cref(channel.estimate->limited),
                       reads(channel.levels), writes(channel.sigmas));
  }
  return noise;
}

}  // namespace fbl
#endif
