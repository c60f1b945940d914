#include "filter/denoise/denoiser.h"

#include <algorithm>

#include "image/resample.h"

namespace fbl {

void Denoiser::denoise(Smoother& smoother, const Options& options, const ChannelList& channels,
                       std::span<const Bands::Input> inputs, std::span<const Output> outputs) {
  // How a kind of channel is smoothed, as gave the best PSNR on real clips and photographs.
  struct Treatment {
    double reach;   // Times the spatial sigma, in its own pixels.
    double sigmas;  // The range sigma over the noise's.
    float caution;  // See Bands::merge.
  };
  constexpr Treatment kLuma{.reach = 1, .sigmas = 1.5, .caution = 1};
  // Several guides each add their noise to a distance.
  constexpr Treatment kColour{.reach = 1.3, .sigmas = 2, .caution = 1.2F};
  // Chroma has little detail of its own, and its noise shows as blotches.
  constexpr Treatment kChroma{.reach = 1.8, .sigmas = 2, .caution = 0.6F};

  constexpr double kLumaForChroma =
      3.5;  // Its range sigma there. Chroma seldom changes where luma does not.

  ThreadPool& thread_pool = smoother.thread_pool();
  const auto filtered = [&](const ChannelList& bands, const Treatment& treatment) {
    Options own;
    own.sigma_spatial = options.sigma_spatial / 2 * treatment.reach;
    own.sigma_range = treatment.sigmas;
    own.iterations = options.iterations;
    return smoother.smooth(own, smoother.plan(own, bands), bands);
  };
  // A window within a pixel or so leaves the fine band too.
  const auto fine_share =
      static_cast<float>(std::min(options.sigma_spatial * options.sigma_spatial, 1.0));

  const int full = channels.size() - count_roles(channels, is_chroma);
  const Treatment& treatment = full > 1 ? kColour : kLuma;
  ChannelList bands;
  for (int i = 0; i < full; ++i) bands.push_back({bands_[i].split(inputs[i], thread_pool)});
  const ChannelList result = filtered(bands, treatment);
  for (int i = 0; i < full; ++i)
    bands_[i].merge(result[i].image, fine_share, treatment.caution, outputs[i], thread_pool);
  if (full == channels.size()) return;

  ChannelList chroma{{result[0].image, Role::kGuide, kLumaForChroma}};
  for (int i = 1; i < channels.size(); ++i)
    chroma.push_back({bands_[i].split(inputs[i], thread_pool),
                      is_guide(channels[i].role) ? Role::kJoint : Role::kTarget});
  Image small = result[0].image;
  small.width = chroma[1].image.width;
  small.height = chroma[1].image.height;
  chroma[0].image = resample(result[0].image, {-channels.chroma.x.shift, -channels.chroma.y.shift},
                             luma_for_chroma_.like(small), thread_pool);
  const ChannelList colours = filtered(chroma, kChroma);
  for (int i = 1; i < channels.size(); ++i)
    bands_[i].merge(colours[i].image, fine_share, kChroma.caution, outputs[i], thread_pool);
}

}  // namespace fbl
