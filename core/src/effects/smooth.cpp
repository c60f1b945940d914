// Edge-preserving smoothing: first in time, and then in space.

#include "effects/smooth.h"

#include "stages/bilateral.h"
#include "stages/blend.h"
#include "stages/denoise/denoise.h"
#include "stages/hole_filling/hole_filling.h"
#include "stages/io/pack.h"
#include "stages/io/unpack.h"
#include "stages/temporal/attenuation.h"
#include "stages/texture_mask.h"

namespace fbl {
namespace {

PictureRef smooth(Builder& builder, const PictureRef& input, Options options, double* noise_level,
                  Planner* planner = nullptr) {
  if (options.neutral_in_time()) return input;
  if (!options.measures_noise()) return bilateral_filter(builder, input, options, planner);

  const bool denoises = options.denoise > 0;
  const bool in_time = options.sigma_temporal > 0;
  const bool unrounded = denoises && options.keep_texture == 0;  // A blend needs one type.
  const PictureRef measured = denoises || in_time ? input : input.without_chroma();
  const NoisyPicture noisy = filter_in_time(
      builder, measured,
      {options.sigma_temporal, noise_limits(measured, options), unrounded, noise_level});
  const PictureRef& source = in_time ? noisy.picture : input;
  const double amount = std::exchange(options.amount, 1);

  PictureRef result = source;
  if (denoises) {
    result = denoise(builder, noisy, input, options);
  } else if (options.sigma_spatial > 0) {
    const PictureRef smoothed = result = bilateral_filter(builder, source, options);
    const auto gains = [&](int i) { return attenuation_gains(builder, noisy, smoothed, i); };
    if (in_time) result = blend_channels(builder, source, smoothed, gains);
  }
  // Texture comes back from the temporal mean, so the noise that this removed stays away.
  ImageRef mask = texture_mask(builder, input, noisy.noise, options.keep_texture);
  const auto texture = [=](int) { return mask; };
  if (!in_time) return blend_channels(builder, input, result, texture, amount);
  result = blend_channels(builder, source, result, texture);
  return blend_channels(
      builder, input, result, [](int) { return nullptr; }, amount);
}

}  // namespace

void SmoothFrameJob::build(Builder& builder) const {
  const PictureRef input = unpack_frame(builder, frame, options.chroma_role());
  PictureRef result = smooth(builder, input, options, noise_level, planner);
  const auto mask = [&](int i) { return region_mask(builder, *regions, result, i); };
  if (regions) result = blend_channels(builder, input, result, mask);
  pack_frame(builder, result, frame, RgbPacking::kChanges);
}

void SmoothPictureJob::build(Builder& builder) const {
  PictureRef input = unpack_picture(builder, picture, Role::kJoint);
  // In time alone, a hole that has no history still needs a level.
  const double fill_sigma = std::max(options.sigma_spatial, options.sigma_temporal > 0 ? 1.0 : 0);
  if (!options.neutral_in_time()) input = fill_holes(builder, input, fill_sigma, FillWhich::kAll);
  pack_planes(builder, smooth(builder, input, options, noise_level),
              std::span(outputs).first(picture.count));
}

}  // namespace fbl
