#pragma once

#include "stages/cartoon/flow.h"
#include "stages/cartoon/tone.h"

namespace fbl {

// How surely each pixel lies on a line, from -1 to 1: on the dark side of an edge in luma, or in
// the middle of an edge in colour alone. A bold edge has more than a crease. The picture is blurred
// as the plan says.
ImageRef find_lines(Builder& builder, const CartoonPlan& plan, const Tone& tone,
                    const PictureRef& blurred, const Flow& flow, ImageRef straight_edges);

}  // namespace fbl
