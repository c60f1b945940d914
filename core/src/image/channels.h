#pragma once

#include <algorithm>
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

// The most channels of one pass.
inline constexpr int kMaxGuides = 3;
inline constexpr int kMaxTargets = 3;
inline constexpr int kMaxChannels = kMaxGuides + kMaxTargets;

struct Channel {
  BoundedImage image;
  Role role = Role::kJoint;
  std::optional<double> sigma{};  // Its own range sigma, in place of the options'.
  bool mask = false;  // A target that is constant but for some steps, which need finer cells.
};

// The channels of a pass. Those that guide come first, and those that are filtered last.
struct ChannelList : ShortList<Channel, kMaxChannels> {
  using ShortList::ShortList;

  Subsampling chroma{};  // If the channels are smaller than the picture that the sigmas are for.
  Weighting weighting = Weighting::kNone;
  BoundedImage weights{};  // Without weighting these have no data.

  [[nodiscard]] bool weighted() const { return weighting != Weighting::kNone; }
};

}  // namespace fbl
