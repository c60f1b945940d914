#pragma once

#include "stages/cartoon/layers.h"
#include "stages/cartoon/tone.h"

namespace fbl {

// At the frame's size, draws the lines on white paper, over tone in graphite or in hatching.
PictureRef draw_sketch(Builder& builder, const CartoonPlan& plan, const Tone& tone,
                       const Layers& layers);

}  // namespace fbl
