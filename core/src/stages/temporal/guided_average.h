#pragma once

#include "engines/pass/options.h"
#include "stages/picture_ref.h"

namespace fbl {

// A recursive temporal filter for a picture's targets, such as a mask that flickers. It averages
// them where the guides are still, and follows them at once where the guides move. All channels
// have one size. A missing pixel takes its earlier value while the guides are still, so the weights
// change too.
PictureRef average_where_guides_are_still(Builder& builder, const PictureRef& picture,
                                          const Options& options);

}  // namespace fbl
