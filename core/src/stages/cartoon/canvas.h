#pragma once

#include "stages/cartoon/tone.h"
#include "stages/picture_ref.h"

namespace fbl {

// The frame at the size that the drawing is worked out at, in floats. Hidden pixels take the
// colours of the visible ones around them, so the result has no weights.
PictureRef shrink_to_canvas(Builder& builder, const CartoonPlan& plan, const PictureRef& frame);

// That with a good exposure, as 8-bit Y, U and V.
PictureRef expose(Builder& builder, const CartoonPlan& plan, const Tone& tone,
                  const PictureRef& small);

}  // namespace fbl
