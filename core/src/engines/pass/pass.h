#pragma once

#include <algorithm>

#include "image/channels.h"

namespace fbl {

// How a filtered channel is written: as base + amount * (filtered - base), where the filtered value
// is first held within the source's bounds. A negative amount takes no sample out of the legal
// range, or further out of it.
struct Output {
  BoundedImage source;  // What an engine's changes are added to.
  Image image;          // Shares no memory with any input of the pass, and needs no row padding.
  BoundedImage base;    // Read only if the amount is not 1.
  float amount = 1;
  float unit = 1;  // Of an engine's changes, in the source's samples. Only floats have another.
};

// What an engine reads and writes. All its images have one size.
struct Pass {
  ChannelList channels;
  ShortList<Output, kMaxChannels> outputs;  // For each channel that is filtered.

  [[nodiscard]] const BoundedImage& guide() const { return channels[0].image; }
  [[nodiscard]] int guides() const { return count_roles(channels, is_guide); }
  [[nodiscard]] int targets() const { return count_roles(channels, is_target); }
  [[nodiscard]] bool weighted() const { return channels.weighted(); }
  [[nodiscard]] bool finite() const {
    return std::ranges::all_of(channels,
                               [](const Channel& channel) { return channel.image.finite; });
  }

  // Whether it keeps the rules above, and those of ChannelList and Output. For assertions.
  [[nodiscard]] bool valid() const;
};

}  // namespace fbl
