#pragma once

#include "pixels/layers.h"

namespace fbl {

// RGB goes through its full-range Y, U and V. The last two have 16 bits at every depth.
Image rgb_chroma_shape(const Frame& frame);

// load_layers and store_layers for RGB.
Layers load_rgb(const Frame& frame, Layers layers, LayerBuffers& buffers, Team& team);
void store_rgb(const Layers& loaded, const Layers& result, const Frame& frame, Team& team);

}  // namespace fbl
