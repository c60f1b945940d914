#pragma once

#include <array>

#include "base/frame.h"
#include "base/image.h"
#include "base/team.h"

namespace fbl {

// The channels of a guide beyond its first, with their range sigmas.
struct Colours {
  std::array<Image, kMaxGuides - 1> images{};
  std::array<double, kMaxGuides - 1> sigmas{};
  int count = 0;
};

// What an effect works on: a guide, such as luma, and the planes that follow it, such as chroma.
struct Layers {
  Image guide;
  Colours colours{};
  std::array<Image, kMaxTargets> targets{};
  int target_count = 0;
  Subsampling subsampling{};  // Of the targets.
  bool weighted = false;
  bool faint_weights = false;  // As in PassSpec.
  Image weights{};             // At the guide's size.
};

struct LayerBuffers {
  ImageBuffer guide;
  std::array<ImageBuffer, kMaxGuides - 1> colours;
  std::array<ImageBuffer, kMaxTargets> targets;
  ImageBuffer weights;
};

// The frame, without its alpha if that is the same everywhere and so weighs nothing.
Frame without_idle_alpha(Frame frame, Team& team);

// What load_layers would give, without the samples.
Layers layer_shapes(const Frame& frame, bool with_chroma);

// The frame's luma, its alpha as weights and, if asked for, its chroma.
Layers load_layers(const Frame& frame, bool with_chroma, LayerBuffers& buffers, Team& team);

// Those of the frame's layers that an engine can write in place; the others have no data.
Layers writable_layers(const Frame& frame);

// Puts `result` into the frame that `loaded` came from. RGB channels get the change between the
// two, unless `loaded` is empty.
void store_layers(const Layers& loaded, const Layers& result, const Frame& frame, Team& team);

}  // namespace fbl
