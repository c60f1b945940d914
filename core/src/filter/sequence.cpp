#include "filter/sequence.h"

#include <algorithm>
#include <cmath>

namespace fbl {
namespace {

// A sample of the image, in the units of sigma_range.
double level_of_sample(const Image& image) {
  return image.max_value > 0 ? 255.0 / image.max_value : 1;
}

// Differences of half a range sigma are the most that the spatial filter would take for noise.
History::MostNoise most_noise(const Options& options, const ChannelList& channels) {
  constexpr double kLeast = 1e-30;
  History::MostNoise most{};
  for (int i = 0; i < channels.size(); ++i)
    most[i] = static_cast<float>(std::max(
        options.range_sigma_of(channels[i]) / 2 / level_of_sample(channels[i].image), kLeast));
  return most;
}

}  // namespace

void Sequence::smooth_means(Smoother& smoother, const Options& options, const Plans& plans,
                            const ChannelList& original, History& history, Outputs outputs) {
  Team& team = smoother.team();
  ChannelImages averaged;
  ChannelList means = original;
  for (int i = 0; i < original.size(); ++i)
    outputs[i].source = averaged[i] = means[i].image = means_[i].like(original[i].image);
  const History::MostNoise most = most_noise(options, original);
  history.average(original, most, options.sigma_temporal, averaged, team);

  Options whole = options;
  whole.amount = 1;
  const ChannelList smoothed =
      options.sigma_spatial > 0 ? smoother.smooth(whole, plans, means) : means;
  for (int i = 0; i < original.size(); ++i) {
    // Only a range sigma of up to four times the noise is there to take it. A larger one is there
    // for its look.
    const float suited = 2 * history.frame(i).noise.overall / most[i];
    history.mean(i).finish(history.frame(i), smoothed[i].image, std::min(suited * suited, 1.0F),
                           outputs[i], team);
  }
}

void Sequence::denoise(Smoother& smoother, const Options& options, const ChannelList& original,
                       History& history, const Outputs& outputs) {
  Team& team = smoother.team();
  const bool timed = options.sigma_temporal > 0;
  const History::MostNoise most = most_noise(options, original);
  // A mean with gaps is filled in a copy.
  ChannelImages whole{};
  for (int i = 0; timed && i < original.size(); ++i) {
    const Image& image = original[i].image;
    if (original.weighted() || image.type == SampleType::kF32)
      whole[i] =
          means_[i].like({.width = image.width, .height = image.height, .type = SampleType::kF32});
  }
  if (timed) {
    history.average(original, most, options.sigma_temporal, whole, team);
  } else {
    history.measure_alone(original, most, team);
  }
  std::array<Bands::Input, History::kMostChannels> inputs{};
  for (int i = 0; i < original.size(); ++i) {
    NoisyImage frame = history.frame(i);
    if (options.denoise != 1) {
      frame.noise = frame.noise.scaled(static_cast<float>(options.denoise), 1e-30F, most[i]);
      frame.sigmas = map_noise(frame.noise, frame.levels, sigmas_[i].like(frame.levels), team);
    }
    const Image& mean = whole[i].data != nullptr ? whole[i] : history.mean(i).mean();
    inputs[i] = {frame, timed ? mean : frame.image, timed ? history.mean(i).variance() : Image{},
                 !is_chroma(original[i].role)};
  }
  denoiser_.denoise(smoother, options, original, inputs, outputs);
}

void Sequence::smooth_by_noise(Smoother& smoother, const Options& options, const Plans& plans,
                               const ChannelList& original, History& history,
                               const Outputs& outputs) {
  if (options.denoise > 0) return denoise(smoother, options, original, history, outputs);
  smooth_means(smoother, options, plans, original, history, outputs);
}

// What time has averaged away is noise, and stays away.
void Sequence::keep_texture(Smoother& smoother, const Options& options, const Plans& plans,
                            const ChannelList& original, History& history, const Outputs& outputs) {
  Team& team = smoother.team();
  const bool timed = options.sigma_temporal > 0;
  const int full = original.size() - count_roles(original, is_chroma);
  Outputs whole = outputs;
  ChannelImages smoothed{};
  for (int i = 0; i < original.size(); ++i) {
    whole[i].image = smoothed[i] = smoothed_[i].like(original[i].image);
    whole[i].amount = 1;
  }
  if (timed || options.denoise > 0) {
    smooth_by_noise(smoother, options, plans, original, history, whole);
  } else {
    const ChannelList measured = original.without_chroma();
    history.measure_alone(measured, most_noise(options, measured), team);
    Options plain = options;
    plain.amount = 1;
    smoother.smooth(plain, plans, original, smoothed);
  }
  // Of red, green and blue, the middle one is most like luma.
  NoisyImage frame = history.frame(full / 2);
  frame.noise = history.measured(full / 2);
  texture_.measure(frame, team);
  for (int i = 0; i < original.size(); ++i) {
    const Zoom shifts = i < full ? Zoom{} : Zoom{original.chroma.x.shift, original.chroma.y.shift};
    texture_.withhold(timed ? history.mean(i).mean() : original[i].image, smoothed[i], shifts,
                      options.keep_texture, outputs[i], team);
  }
}

ChannelList Sequence::smooth(Smoother& smoother, const Options& options, const Plans& plans,
                             const ChannelList& original, const ChannelImages& destination,
                             int parity) {
  noise_level_ = 0;
  if (options.sigma_temporal == 0) forget();
  if (!options.measures_noise()) return smoother.smooth(options, plans, original, destination);

  ChannelList result = original;
  Outputs outputs;
  for (int i = 0; i < original.size(); ++i) {
    const Image& image = original[i].image;
    result[i].image = output_for(image, destination[i], results_[i]);
    outputs[i] = {image, result[i].image, image, static_cast<float>(options.amount)};
  }
  History& history = histories_[parity];
  if (options.keep_texture > 0) {
    keep_texture(smoother, options, plans, original, history, outputs);
  } else {
    smooth_by_noise(smoother, options, plans, original, history, outputs);
  }
  const int full = original.size() - count_roles(original, is_chroma);
  for (int i = 0; i < full; ++i)
    noise_level_ =
        std::hypot(noise_level_, history.measured(i).overall * level_of_sample(original[i].image) /
                                     std::sqrt(full));
  return result;
}

}  // namespace fbl
