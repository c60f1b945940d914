// Edge-preserving smoothing: first in time, and then in space.

#include "effects/smooth.h"

#include "stages/bilateral.h"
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
  const PictureRef measured = denoises || in_time ? input : input.without_chroma();
  const NoisyPicture noisy = filter_in_time(
      builder, measured,
      {options.sigma_temporal, noise_limits(measured, options), denoises, noise_level});
  const PictureRef& source = in_time ? noisy.picture : input;
  ImageRef texture = options.keep_texture > 0 ? texture_mask(builder, input, noisy.noise) : nullptr;

  // Whichever stage comes last applies the amount.
  const Amount amount{input, static_cast<float>(std::exchange(options.amount, 1))};
  const Amount before_texture = texture != nullptr ? Amount{input} : amount;
  PictureRef result = source;
  if (denoises) {
    result = denoise(builder, noisy, options, before_texture);
  } else {
    if (options.sigma_spatial > 0) result = bilateral_filter(builder, source, options);
    if (in_time) result = attenuate(builder, noisy, result, before_texture);
  }
  // What time has averaged away is noise, and stays away.
  if (texture != nullptr)
    result = restore_texture(builder, source, result, texture, options.keep_texture, amount);
  return result;
}

}  // namespace

void SmoothFrameJob::build(Builder& builder) const {
  const PictureRef input = unpack_frame(builder, frame, options.chroma_role());
  PictureRef result = smooth(builder, input, options, noise_level, planner);
  if (regions) result = fade_outside_regions(builder, input, result, *regions);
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
