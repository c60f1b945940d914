#pragma once

#include <span>

#include "base/image.h"

namespace fbl {

// A plane that a pass filters. The output is base + amount * (filtered - base), where the filtered
// value is first held within the source's bounds. A negative amount takes no sample out of the
// legal range, or further out of it.
struct Channel {
  Image source;
  Image output;  // Shares no memory with any input of the pass, and needs no row padding.
  Image base;    // Read only if the amount is not 1.
  float amount = 1;
  float unit = 1;  // Of an engine's changes, in the source's samples. Only floats have another.
};

// The planes of one pass. All have one size.
struct Pass {
  Image guide;
  std::span<const Channel> channels;
  bool guided = false;  // If not, the channels' sources are the last of the guide and its colours.
  std::span<const Image> colours{};  // Further channels of the guide.
  Image weights{};  // If it has data, these multiply each pixel's weight as a neighbour.

  [[nodiscard]] int targets() const { return guided ? static_cast<int>(channels.size()) : 0; }
  [[nodiscard]] bool weighted() const { return weights.data != nullptr; }
};

}  // namespace fbl
