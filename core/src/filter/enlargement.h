#pragma once

#include "base/team.h"
#include "image/image.h"

namespace fbl {

// An image at the size of `guide`, as Zoom::fit has it. The weights have its size, or no data.
Image fitted(const Image& image, const Image& guide, const Image& weights, ImageBuffer& buffer,
             Team& team);

// Weights for an image that was fitted from `small` to `guide`. They favour the pixels in the
// middle of each sample, whose guide is likeliest to belong with it, as in Kopf et al., "Joint
// Bilateral Upsampling" (2007). `given` may have no data, or either size.
Image enlargement_weights(const Image& small, const Image& guide, const Image& given,
                          ImageBuffer& buffer, Team& team);

}  // namespace fbl
