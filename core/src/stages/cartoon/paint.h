#pragma once

#include "stages/cartoon/layers.h"
#include "stages/cartoon/tone.h"

namespace fbl {

// At the frame's size, quantises the flat luma and lays ink over it, and scales the flat chroma
// about grey by the saturation and the ink.
PictureRef paint(Builder& builder, const CartoonPlan& plan, const Tone& tone, const Layers& layers);

}  // namespace fbl
