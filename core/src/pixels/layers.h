#pragma once

#include <array>

#include "base/frame.h"
#include "base/image.h"
#include "base/team.h"

namespace fbl {

// What an effect works on: a guide, such as luma, and the planes that follow it, such as chroma.
struct Layers {
  Image guide;
  std::array<Image, kMaxTargets> targets{};
  int target_count = 0;
  Subsampling subsampling{};  // Of the targets.
};

struct LayerBuffers {
  ImageBuffer guide;
  std::array<ImageBuffer, kMaxTargets> targets;
};

// What load_layers would give, without the samples.
Layers layer_shapes(const Frame& frame, bool with_chroma);

// The frame's luma and, if asked for, its chroma. RGB gives BT.601 luma, and each channel's
// difference from it.
Layers load_layers(const Frame& frame, bool with_chroma, LayerBuffers& buffers, Team& team);

// Those of the frame's layers that an engine can write in place; the others have no data.
Layers writable_layers(const Frame& frame);

// Puts `result` into the frame that `loaded` came from. Without chroma, RGB channels each get the
// change in luma.
void store_layers(const Layers& loaded, const Layers& result, const Frame& frame, Team& team);

}  // namespace fbl
