// Edge-preserving smoothing: unpack, filter in time, filter in space, restore texture, apply the
// amount, brighten, apply the regions, and pack.

#include "effects/smooth.h"

#include "stages/bilateral.h"
#include "stages/blend.h"
#include "stages/denoise/denoise.h"
#include "stages/denoise/opponent.h"
#include "stages/exposure/auto_exposure.h"
#include "stages/exposure/brighten.h"
#include "stages/hole_filling/hole_filling.h"
#include "stages/io/pack.h"
#include "stages/io/unpack.h"
#include "stages/sharing.h"
#include "stages/temporal/attenuation.h"
#include "stages/texture_mask.h"

namespace fbl {
namespace {

// Measures the noise, and averages the picture with its earlier frames if the options ask for that.
// The result is empty if no stage needs either.
std::optional<NoisyPicture> measure_and_average(Builder& builder, const PictureRef& input,
                                                const Options& options, double* noise_level,
                                                const Measurements* given = nullptr) {
  if (options.neutral_in_time() || !options.measures_noise()) return {};
  const bool needs_chroma = options.denoise > 0 || options.sigma_temporal > 0;
  const PictureRef measured = needs_chroma ? input : input.without_chroma();
  return filter_in_time(builder, measured,
                        {.window = options.sigma_temporal,
                         .limits = noise_limits(measured, options),
                         .unrounded = options.denoise > 0 && options.keep_texture == 0,
                         .noise_level = noise_level,
                         .given = given});
}

PictureRef filter_in_space(Builder& builder, const PictureRef& input, const NoisyPicture& noisy,
                           Options options) {
  // A gain would stretch the steps of rounding into bands.
  const bool keeps_fractions =
      options.brighten > 0 && options.amount == 1 && options.keep_texture == 0;
  options.amount = 1;
  // A single frame has only its colours to tell noise by, and opponent ones tell it best.
  if (options.denoise > 0 && options.sigma_temporal == 0 && has_opponent_colours(input)) {
    const PictureRef opponent = to_opponent_colours(builder, input);
    const NoisyPicture measured =
        filter_in_time(builder, opponent, {.window = 0, .limits = noise_limits(opponent, options)});
    return from_opponent_colours(builder, opponent, denoise(builder, measured, opponent, options),
                                 input);
  }
  if (options.denoise > 0) return denoise(builder, noisy, input, options, keeps_fractions);
  if (options.sigma_temporal == 0) return bilateral_filter(builder, input, options);
  if (options.sigma_spatial == 0) return noisy.picture;
  const PictureRef smoothed = bilateral_filter(builder, noisy.picture, options);
  return blend_channels(builder, noisy.picture, smoothed,
                        [&](int i) { return attenuation_gains(builder, noisy, smoothed, i); });
}

PictureRef smooth(Builder& builder, const PictureRef& input,
                  const std::optional<NoisyPicture>& measured, const Options& options,
                  Planner* planner = nullptr) {
  if (options.neutral_in_time()) return input;
  if (!measured) return bilateral_filter(builder, input, options, planner);

  const NoisyPicture& noisy = *measured;
  PictureRef result = filter_in_space(builder, input, noisy, options);
  ImageRef texture = texture_mask(builder, input, noisy.noise, options.keep_texture);
  if (options.sigma_temporal == 0) return blend(builder, input, result, texture, options.amount);

  // Texture comes back from the temporal mean, so the noise that this removed stays away.
  result = blend(builder, noisy.picture, result, texture);
  return blend(builder, input, result, nullptr, options.amount);
}

// The share of the noise's sigma that is left in still areas, which is where an estimator would
// measure it.
float residual_noise(const Options& options) {
  const double in_space = std::lerp(1, kResidualNoise, std::min(options.denoise, 1.0));
  const double in_time = 1 / std::sqrt(2 * options.sigma_temporal + 1);
  return static_cast<float>(std::lerp(1, in_space * in_time, options.amount));
}

}  // namespace

void SmoothFrameJob::build(Builder& builder) const {
  const std::optional<Role> chroma = options.chroma_role();
  const bool brightens = options.brighten > 0;
  const PictureRef input =
      unpack_frame(builder, frame, brightens && !chroma ? Role::kChroma : chroma);
  const PictureRef filtered = chroma ? input : input.without_chroma();
  const auto measured = measure_and_average(builder, filtered, options, noise_level, given);
  const VideoLevels levels(frame, options.transfer);
  std::optional<Brightening> brightening;
  if (brightens)
    brightening = plan_brightening(builder, input, levels, options,
                                   measured ? &measured->noise[0].estimate->measured : nullptr);

  const PictureRef smoothed = smooth(builder, filtered, measured, options, planner);
  PictureRef result = input.with_images(
      [&](int i) { return i < smoothed.size() ? smoothed.image(i) : input.image(i); });
  if (brightening) result = brighten(builder, *brightening, result, input);
  const auto mask = [&](int i) { return region_mask(builder, *regions, result, i); };
  if (regions) result = blend_channels(builder, input, result, mask);
  pack_frame(builder, result, frame, RgbPacking::kChanges);

  if (published == nullptr || !measured) return;
  if (given == nullptr && measured->noise.size() < frame.plane_count()) return;
  publish_measurements(
      builder, *measured, given, Measurements::Format::of(frame),
      {residual_noise(options), brightening ? brightening->curve : nullptr, levels.black},
      *published);
}

void SmoothPictureJob::build(Builder& builder) const {
  PictureRef input = unpack_picture(builder, picture, Role::kJoint);
  // Even without a spatial filter, a missing pixel that has no history needs a level.
  const double fill_sigma = std::max(options.sigma_spatial, options.sigma_temporal > 0 ? 1.0 : 0);
  if (!options.neutral_in_time()) input = fill_holes(builder, input, fill_sigma, FillWhich::kAll);
  const auto measured = measure_and_average(builder, input, options, noise_level);
  pack_planes(builder, smooth(builder, input, measured, options),
              std::span(outputs).first(picture.count));
}

}  // namespace fbl
