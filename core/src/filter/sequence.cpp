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

Options in_full(Options options) {
  options.amount = 1;
  return options;
}

}  // namespace

void Sequence::observe(const Options& options, const ChannelList& original, int parity,
                       ThreadPool& thread_pool) {
  const bool timed = options.sigma_temporal > 0;
  const bool denoises = options.denoise > 0;
  if (!timed) forget();
  parity_ = parity;
  frame_ = means_ = original;
  History& history = histories_[parity];
  if (timed) {
    const ChannelImages means = history.means_with(original, most_noise(options, original),
                                                   options.sigma_temporal, denoises, thread_pool);
    for (int i = 0; i < original.size(); ++i) means_[i].image = means[i];
  } else {
    const ChannelList measured = denoises ? original : original.without_chroma();
    history.measure_alone(measured, most_noise(options, measured), thread_pool);
  }

  const int full = original.size() - count_roles(original, is_chroma);
  noise_level_ = 0;
  for (int i = 0; i < full; ++i) {
    const double level = history.measured(i).overall * level_of_sample(original[i].image);
    noise_level_ = std::hypot(noise_level_, level / std::sqrt(full));
  }
  if (options.keep_texture == 0) return;
  // Of red, green and blue, the middle one is most like luma.
  NoisyImage luma = history.frame(full / 2);
  luma.noise = history.measured(full / 2);
  texture_.measure(luma, thread_pool);
}

void Sequence::smooth_means(Smoother& smoother, const Options& options, const Plans& plans,
                            const Rect& area, ChannelBuffers& results, Outputs outputs) {
  const ChannelList means = means_.cropped(area);
  ChannelImages spare{};
  for (int i = 0; i < means.size(); ++i) spare[i] = results.images[i].like(means[i].image);
  const ChannelList smoothed =
      options.sigma_spatial > 0 ? smoother.smooth(in_full(options), plans, means, spare) : means;
  const History::MostNoise most = most_noise(options, frame_);
  for (int i = 0; i < means.size(); ++i) {
    const Rect own = frame_.samples_in(area, frame_[i]);
    const NoisyImage frame = history().frame(i).cropped(own);
    // Only a range sigma of up to four times the noise is there to take it. A larger one is there
    // for its look.
    const float suited = 2 * frame.noise.overall / most[i];
    outputs[i].source = means[i].image;
    write_weakened(frame.with(smoothed[i].image),
                   history().mean(i).variance().cropped(blocks_in(own)),
                   std::min(suited * suited, 1.0F), outputs[i], histories_[parity_].scratch(),
                   smoother.thread_pool());
  }
}

void Sequence::denoise(Smoother& smoother, const Options& options, const Outputs& outputs) {
  const History::MostNoise most = most_noise(options, frame_);
  std::array<Bands::Input, History::kMostChannels> inputs{};
  for (int i = 0; i < frame_.size(); ++i) {
    NoisyImage frame = history().frame(i);
    if (options.denoise != 1) {
      frame.noise = frame.noise.scaled(static_cast<float>(options.denoise), 1e-30F, most[i]);
      frame.sigmas = map_noise(frame.noise, frame.levels, sigmas_[i].like(frame.levels),
                               smoother.thread_pool());
    }
    inputs[i] = {frame, means_[i].image,
                 options.sigma_temporal > 0 ? history().mean(i).variance() : Image{},
                 !is_chroma(frame_[i].role)};
  }
  denoiser_.denoise(smoother, options, frame_, inputs, outputs);
}

// What time has averaged away is noise, and stays away.
void Sequence::keep_texture(const Options& options, const Rect& area, const Outputs& smoothed,
                            const Outputs& outputs, ThreadPool& thread_pool) const {
  for (int i = 0; i < frame_.size(); ++i) {
    const Rect own = frame_.samples_in(area, frame_[i]);
    const Zoom shifts =
        is_chroma(frame_[i].role) ? Zoom{frame_.chroma.x.shift, frame_.chroma.y.shift} : Zoom{};
    texture_.withhold(means_[i].image.cropped(own), smoothed[i].image, shifts, own,
                      options.keep_texture, outputs[i], thread_pool);
  }
}

ChannelList Sequence::smooth_area(Smoother& smoother, const Options& options, const Plans& plans,
                                  const Rect& area, const ChannelImages& destination,
                                  ChannelBuffers* spent) {
  const ChannelList original = frame_.cropped(area);
  const bool textured = options.keep_texture > 0;
  // Once the means have taken the frame in, only these read it again.
  const bool rereads =
      options.sigma_temporal == 0 || options.denoise > 0 || textured || options.amount != 1;
  ChannelBuffers& results = spent == nullptr || rereads ? results_ : *spent;
  ChannelList result = original;
  Outputs outputs;
  Outputs smoothed;
  ChannelImages images{};
  for (int i = 0; i < original.size(); ++i) {
    const Image& image = original[i].image;
    result[i].image = output_for(image, destination[i], results.images[i]);
    outputs[i] = {image, result[i].image, image, static_cast<float>(options.amount)};
    smoothed[i] = textured ? Output{image, results.images[i].like(image), image} : outputs[i];
    images[i] = smoothed[i].image;
  }
  if (options.denoise > 0) {
    denoise(smoother, options, smoothed);
  } else if (options.sigma_temporal > 0) {
    smooth_means(smoother, options, plans, area, results, smoothed);
  } else {
    smoother.smooth(in_full(options), plans, original, images);
  }
  if (textured) keep_texture(options, area, smoothed, outputs, smoother.thread_pool());
  return result;
}

ChannelList Sequence::smooth(Smoother& smoother, const Options& options, const Plans& plans,
                             const ChannelList& original, const ChannelImages& destination,
                             int parity, ChannelBuffers* spent) {
  if (!options.measures_noise()) {
    forget();
    noise_level_ = 0;
    return smoother.smooth(options, plans, original, destination);
  }
  observe(options, original, parity, smoother.thread_pool());
  const Image& first = original[0].image;
  return smooth_area(smoother, options, plans, {0, 0, first.width, first.height}, destination,
                     spent);
}

}  // namespace fbl
