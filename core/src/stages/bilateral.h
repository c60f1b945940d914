#pragma once

#include "engines/planner.h"
#include "stages/picture_ref.h"

namespace fbl {

// The bilateral filter, with the options' iterations and amount. Each iteration has a pass over the
// channels of the full size, and one over any chroma, which the subsampled luma guides too.
//
// The first kind of pass uses `planner` if that is not null. Throws if a pass would take too long.
PictureRef bilateral_filter(Builder& builder, const PictureRef& input, const Options& options,
                            Planner* planner = nullptr);

}  // namespace fbl
