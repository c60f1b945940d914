#include "stages/denoise/denoise.h"

#include <algorithm>

#include "stages/bilateral.h"
#include "stages/denoise/pyramid.h"
#include "stages/resample.h"

namespace fbl {
namespace {

// How a kind of channel is smoothed. These gave the best PSNR on real clips and photographs.
struct Treatment {
  double spatial_factor;  // Times the spatial sigma, in the channel's own pixels.
  double range_sigma;     // Over the noise's.
  float caution;          // See WienerTuning.
};
constexpr Treatment kLuma{.spatial_factor = 1, .range_sigma = 1.5, .caution = 1};
// Several guides each add their noise to a distance.
constexpr Treatment kColour{.spatial_factor = 1.3, .range_sigma = 2, .caution = 1.2F};
// Chroma has little detail of its own, and its noise shows as blotches.
constexpr Treatment kChroma{.spatial_factor = 1.8, .range_sigma = 2, .caution = 0.6F};
// Chroma of the full size was interpolated, from a sensor's mosaic or from 4:2:0, so its blotches
// are wider.
constexpr Treatment kFullSizeChroma{.spatial_factor = 3.4, .range_sigma = 2.5, .caution = 0.45F};

// The luma's range sigma when it guides chroma, which seldom changes where luma does not.
constexpr double kLumaSigmaForChroma = 3.5;

Options coarse_options(const Options& options, const Treatment& treatment) {
  Options coarse;
  coarse.sigma_spatial = options.sigma_spatial / 2 * treatment.spatial_factor;
  coarse.sigma_range = treatment.range_sigma;
  coarse.iterations = options.iterations;
  return coarse;
}

}  // namespace

PictureRef denoise(Builder& builder, NoisyPicture source, const PictureRef& frame,
                   const Options& options, bool as_floats) {
  if (options.denoise != 1)
    source.noise =
        map_noise(builder, scale_noise(builder, source.noise, static_cast<float>(options.denoise)));
  const PictureRef& picture = source.picture;
  std::array<Pyramid, kFrameChannels> pyramids;
  for (int i = 0; i < picture.size(); ++i) pyramids[i] = build_pyramid(builder, source, i);

  const int full_size = picture.channels_without_chroma();
  const Treatment& treatment = full_size > 1 ? kColour : kLuma;
  PictureRef coarse;
  for (int i = 0; i < full_size; ++i) coarse.push_back({pyramids[i].stabilised});
  coarse = bilateral_filter(builder, coarse, coarse_options(options, treatment));

  const Treatment& chroma_treatment = picture.chroma.any() ? kChroma : kFullSizeChroma;
  PictureRef chroma;
  if (full_size < picture.size()) {
    const Scaling scaling{-picture.chroma.x.shift, -picture.chroma.y.shift};
    chroma.push_back({resample(builder, coarse.image(0), scaling,
                               coarse.image(0)->sized_like(*pyramids[1].coarse)),
                      Role::kGuide, kLumaSigmaForChroma});
    for (int i = 1; i < picture.size(); ++i)
      chroma.push_back(
          {pyramids[i].stabilised, is_guide(picture[i].role) ? Role::kJoint : Role::kTarget});
    chroma = bilateral_filter(builder, chroma, coarse_options(options, chroma_treatment));
  }

  // A window of a pixel or so leaves the fine level alone too.
  const auto fine_share =
      static_cast<float>(std::min(options.sigma_spatial * options.sigma_spatial, 1.0));
  return picture.with_images([&](int i) {
    const bool is_chroma = i >= full_size;
    ImageSpec result = frame.image(i)->result();
    if (as_floats) result.type = SampleType::kF32;
    return collapse_pyramid(builder, source, i, pyramids[i], (is_chroma ? chroma : coarse).image(i),
                            {fine_share, (is_chroma ? chroma_treatment : treatment).caution},
                            result);
  });
}

}  // namespace fbl
