#pragma once

#include "stages/cartoon/tone.h"

namespace fbl {

// The flat luma as it would be painted, in bytes from black to white. `flat` has floats. The last
// two are as in Layers, and may be null.
ImageRef find_lightness(Builder& builder, const CartoonPlan& plan, const Tone& tone, ImageRef flat,
                        ImageRef band_strength, ImageRef base);

// The lightness that a sketch's tone goes by, in bytes. It is partly relative to
// its surroundings, so a dark face keeps its features and still reads as darker. Its edges are
// sharpened by a difference of Gaussians, as in XDoG (Winnemoeller, 2011).
ImageRef find_sketch_lightness(Builder& builder, const CartoonPlan& plan, ImageRef lightness);

}  // namespace fbl
