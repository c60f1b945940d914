#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <optional>
#include <vector>

#include "support/filtering.h"

namespace fbl::test {

using Channels = std::vector<Picture>;
using Colour = std::array<double, 3>;

inline Channels painted(int width, int height, const std::function<Colour(int, int)>& colour) {
  Channels channels;
  for (int c = 0; c < 3; ++c)
    channels.push_back(Picture::make(width, height, [&](int x, int y) { return colour(x, y)[c]; }));
  return channels;
}

inline Channels cropped(Channels channels, const Rect& area) {
  for (Picture& channel : channels) channel = channel.cropped(area);
  return channels;
}

// Channels in memory, as the core takes them.
struct PackedChannels {
  std::vector<Packed> memory;
  std::vector<Plane> planes;

  explicit PackedChannels(const Channels& channels) {
    for (const Picture& channel : channels) planes.push_back(memory.emplace_back(channel).plane());
  }
  [[nodiscard]] Guide guide() const {
    Guide guide{.count = static_cast<int>(planes.size())};
    std::ranges::copy(planes, guide.channels.begin());
    return guide;
  }
  [[nodiscard]] Channels channels() const {
    Channels channels;
    for (const Plane& plane : planes) channels.push_back(read_plane(plane));
    return channels;
  }
};

inline Channels colour_filtered(const Channels& picture, const Options& options) {
  Filter filter;
  filter.set_options(options);
  const PackedChannels packed(picture);
  filter.filter_colour(packed.guide(), packed.planes);
  return packed.channels();
}

inline Channels channels_of(const PackedFrame& packed) {
  Channels channels;
  for (const Packed& plane : packed.planes) channels.push_back(plane.picture());
  return channels;
}

inline Channels frame_filtered(const Channels& yuv, const Options& options) {
  Filter filter;
  filter.set_options(options);
  const PackedFrame packed(yuv);
  filter.filter_frame(packed.frame);
  return channels_of(packed);
}

// The library's answer to what `exact` describes. Without sources, the guide itself is filtered.
inline Channels guided_as(const ExactColour& exact, const Channels& picture,
                          const Channels& sources, int threads = 2) {
  Filter filter;
  filter.set_options(sigmas(exact.sigma_s, 1));
  filter.set_threads(threads);
  const PackedChannels channels(picture);
  Guide guide = channels.guide();
  std::ranges::copy(exact.sigmas, guide.sigmas.begin());
  std::optional<Packed> weights;
  if (exact.weights != nullptr) guide.weights = weights.emplace(*exact.weights).plane();
  if (sources.empty()) {
    filter.filter_colour(guide, channels.planes);
    return channels.channels();
  }
  Channels blanks;
  for (const Picture& source : sources)
    blanks.push_back(flat(picture[0].width, picture[0].height, 0, source.max_value));
  const PackedChannels outputs(blanks);
  filter.filter_guided(guide, PackedChannels(sources).planes, outputs.planes);
  return outputs.channels();
}

}  // namespace fbl::test
