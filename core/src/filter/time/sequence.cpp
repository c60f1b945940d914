#include "filter/time/sequence.h"

#include <algorithm>

namespace fbl {
namespace {

// Differences of half a range sigma are the most that the spatial filter would take for noise.
float most_noise(const Image& image, double sigma) {
  const bool integer = image.max_value > 0;
  return static_cast<float>(integer ? std::max(sigma / 2 * image.max_value / 255, 0.01)
                                    : std::max(sigma / 2, 1e-30));
}

}  // namespace

ChannelList Sequence::smooth(Smoother& smoother, const Options& options, const Plans& plans,
                             const ChannelList& original, const ChannelImages& destination,
                             int parity) {
  if (options.sigma_temporal == 0) {
    forget();
    return smoother.smooth(options, plans, original, destination);
  }
  Team& team = smoother.team();
  std::array<PlaneHistory::Input, 3> inputs{};
  ChannelImages averaged;
  ChannelList means = original;
  for (int i = 0; i < original.size(); ++i) {
    const Channel& channel = original[i];
    inputs[i] = {channel.image, original.weights_of(channel),
                 most_noise(channel.image, options.range_sigma_of(channel))};
    averaged[i] = means[i].image = means_[i].like(channel.image);
  }
  History& history = histories_[parity];
  history.average(std::span(inputs).first(original.size()), options.sigma_temporal, averaged, team);

  Options whole = options;
  whole.amount = 1;
  ChannelList result = options.sigma_spatial > 0 ? smoother.smooth(whole, plans, means) : means;
  for (int i = 0; i < original.size(); ++i) {
    const Output output{averaged[i], output_for(averaged[i], destination[i], results_[i]),
                        original[i].image, static_cast<float>(options.amount)};
    history.plane(i).finish(inputs[i], result[i].image, output, team);
    result[i].image = output.image;
  }
  return result;
}

}  // namespace fbl
