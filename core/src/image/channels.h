#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <optional>

#include "base/short_list.h"
#include "image/image.h"
#include "image/subsampling.h"

namespace fbl {

// What the filter does with a channel. One that guides counts in the distance between two pixels.
enum class Role {
  kJoint,         // Guides, and is filtered: a grey picture, a frame's luma, or red, green or blue.
  kGuide,         // Guides, and stays as it is.
  kTarget,        // Is only filtered. It may have steps where the guides have none, as a mask does.
  kChroma,        // U or V: guides and is filtered, at its own size, with the luma as a guide.
  kChromaTarget,  // U or V that is only filtered. Its steps are small where the luma has none.
};

constexpr bool is_target(Role role) { return role == Role::kTarget || role == Role::kChromaTarget; }
constexpr bool is_guide(Role role) { return !is_target(role); }
constexpr bool is_filtered(Role role) { return role != Role::kGuide; }
constexpr bool is_chroma(Role role) { return role == Role::kChroma || role == Role::kChromaTarget; }

// How many of a list's channels have a role of that kind.
template <typename List>
int count_roles(const List& channels, bool (*kind)(Role)) {
  return static_cast<int>(
      std::ranges::count_if(channels, [kind](const auto& channel) { return kind(channel.role); }));
}

// What each pixel's weight as a neighbour stands for.
enum class Weighting {
  kNone,
  kAlpha,       // A pixel whose neighbours all have little weight is hardly seen.
  kConfidence,  // Such a pixel is seen as any other, so the faintest weights must be right too.
};

// In one pass.
inline constexpr int kMaxGuides = 3;
inline constexpr int kMaxTargets = 3;
inline constexpr int kMaxChannels = kMaxGuides + kMaxTargets;

struct Channel {
  Image image;
  Role role = Role::kJoint;
  std::optional<double> sigma{};  // Its own range sigma, in place of the options'.
  bool mask = false;  // A target that is constant but for some steps, which need finer cells.
};

// What is filtered, and by what. Those that guide come first, and those that are filtered last.
// All have one size, except for chroma.
struct ChannelList : ShortList<Channel, kMaxChannels> {
  using ShortList::ShortList;

  Subsampling chroma{};
  Weighting weighting = Weighting::kNone;
  Image weights{};  // Without weighting these have no data.
  Image chroma_weights{};

  [[nodiscard]] bool weighted() const { return weighting != Weighting::kNone; }
  [[nodiscard]] bool has_holes() const { return weighted() && weights.low == 0; }
  [[nodiscard]] const Image& weights_of(const Channel& channel) const {
    return is_chroma(channel.role) ? chroma_weights : weights;
  }

  // The samples of a channel that cover an area of the first.
  [[nodiscard]] Rect samples_in(const Rect& area, const Channel& channel) const {
    return is_chroma(channel.role) ? chroma.samples_in(area, channel.image.height) : area;
  }

  // The area's corner must be even.
  [[nodiscard]] ChannelList cropped(const Rect& area) const {
    assert(!chroma.any() ||
           (area.left % (1 << chroma.x.shift) == 0 && area.top % (1 << chroma.y.shift) == 0));
    ChannelList part = *this;
    const Rect last = samples_in(area, part[size() - 1]);
    for (Channel& channel : part) channel.image = channel.image.cropped(samples_in(area, channel));
    if (weighted()) part.weights = weights.cropped(area);
    if (chroma_weights.data != nullptr) part.chroma_weights = chroma_weights.cropped(last);
    return part;
  }

  [[nodiscard]] ChannelList without_chroma() const {
    ChannelList channels;
    channels.weighting = weighting;
    channels.weights = weights;
    for (const Channel& channel : *this) {
      if (!is_chroma(channel.role)) channels.push_back(channel);
    }
    return channels;
  }
};

// One for each channel of a list, in its order.
using ChannelImages = std::array<Image, kMaxChannels>;

struct ChannelBuffers {
  std::array<ImageBuffer, kMaxChannels> images;
  ImageBuffer weights;
  ImageBuffer chroma_weights;
};

}  // namespace fbl
