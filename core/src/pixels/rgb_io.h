#pragma once

#include "pixels/layers.h"

namespace fbl {

// load_layers and store_layers for RGB. A colour difference is a 9-bit sample with grey at 256.
Layers load_rgb(const Frame& frame, Layers layers, LayerBuffers& buffers, Team& team);
void store_rgb(const Image& loaded_luma, const Layers& result, const Frame& frame, Team& team);

}  // namespace fbl
