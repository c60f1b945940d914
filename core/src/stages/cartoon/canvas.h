#pragma once

#include "stages/cartoon/tone.h"
#include "stages/picture_ref.h"

namespace fbl {

// The canvas: the frame at the size that the drawing is worked out at, in floats. Missing pixels
// take the colours of the others around them, so the result has no weights.
PictureRef shrink_to_canvas(Builder& builder, const CartoonPlan& plan, const PictureRef& frame);

// The canvas after the tone curve, as 8-bit Y, U and V.
PictureRef expose(Builder& builder, const CartoonPlan& plan, const Tone& tone,
                  const PictureRef& small);

}  // namespace fbl
