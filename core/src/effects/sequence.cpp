#include "effects/sequence.h"

#include <algorithm>

#include "pixels/subsample.h"

namespace fbl {
namespace {

// The guide, and then its colours or its targets.
template <typename AnyLayers>
auto& layer(AnyLayers& layers, int index, bool colours) {
  if (index == 0) return layers.guide;
  return colours ? layers.colours.images[index - 1] : layers.targets[index - 1];
}

// Differences of half a range sigma are the most that the spatial filter would take for noise.
float most_noise(const Image& image, double sigma) {
  const bool integer = image.max_value > 0;
  return static_cast<float>(integer ? std::max(sigma / 2 * image.max_value / 255, 0.01)
                                    : std::max(sigma / 2, 1e-30));
}

}  // namespace

Layers Sequence::smooth(Smoother& smoother, const Options& options, const LayerPlans& plans,
                        const Layers& original, const Layers& destination, int field) {
  if (options.sigma_temporal == 0) {
    forget();
    return smoother.smooth(options, plans, original, destination);
  }
  Team& team = smoother.team();
  const bool colours = original.colours.count > 0;
  const int count = 1 + original.colours.count + original.target_count;
  const Image small_weights =
      count > 1 ? subsample(original.weights, original.subsampling, small_weights_, team) : Image{};
  const double chroma_sigma = options.sigma_color > 0 ? options.sigma_color : options.sigma_range;
  std::array<PlaneHistory::Input, 3> inputs{};
  std::array<Image, 3> outputs;
  Layers means = original;
  for (int i = 0; i < count; ++i) {
    const Image& image = layer(original, i, colours);
    const double sigma = i == 0    ? options.sigma_range
                         : colours ? original.colours.sigmas[i - 1]
                                   : chroma_sigma;
    inputs[i] = {image, i == 0 ? original.weights : small_weights, most_noise(image, sigma)};
    outputs[i] = layer(means, i, colours) = means_[i].like(image);
  }
  History& history = histories_[field];
  history.average(std::span(inputs).first(count), options.sigma_temporal, outputs, team);

  Options whole = options;
  whole.amount = 1;
  Layers result = options.sigma_spatial > 0 ? smoother.smooth(whole, plans, means) : means;
  for (int i = 0; i < count; ++i) {
    const Channel channel{outputs[i],
                          output_for(outputs[i], layer(destination, i, colours), results_[i]),
                          inputs[i].image, static_cast<float>(options.amount)};
    history.plane(i).finish(inputs[i], layer(result, i, colours), channel, team);
    layer(result, i, colours) = channel.output;
  }
  return result;
}

}  // namespace fbl
