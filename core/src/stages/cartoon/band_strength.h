#pragma once

#include "stages/cartoon/tone.h"

namespace fbl {

// How far each part of the picture is quantised, from 0 to 1. As in Winnemoeller, Olsen and Gooch
// (2006), it follows the slope of the shading: a cheek gets bands, and a wall, where they would
// look like stains, gets none. `flat` is the flattened luma, and the map has a quarter of its size.
ImageRef find_band_strength(Builder& builder, const CartoonPlan& plan, const Tone& tone,
                            ImageRef flat);

}  // namespace fbl
