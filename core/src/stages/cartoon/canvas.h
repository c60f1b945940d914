#pragma once

#include "stages/cartoon/tone.h"
#include "stages/temporal/temporal_filter.h"

namespace fbl {

// The canvas: the frame at the size that the drawing is worked out at, in floats. Missing pixels
// take the colours of the others around them, so the result has no weights.
PictureRef shrink_to_canvas(Builder& builder, const CartoonPlan& plan, const PictureRef& frame);

// Denoises the canvas, in the frames whose tone asks for that. If it was averaged in time, it then
// holds still where the scene does.
PictureRef remove_noise(Builder& builder, const CartoonPlan& plan, const Tone& tone,
                        const NoisyPicture& small);

// The canvas after the tone curve, as 8-bit Y, U and V.
PictureRef expose(Builder& builder, const CartoonPlan& plan, const Tone& tone,
                  const PictureRef& small);

}  // namespace fbl
