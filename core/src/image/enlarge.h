#pragma once

#include "base/team.h"
#include "image/image.h"

namespace fbl {

// Fills `result`, which is no larger, with the means of the finite samples that its pixels cover.
// The weights have the image's size, or no data.
void shrink(const Image& image, const Image& weights, const Image& result, Team& team);

// The image at a larger size, with each pixel from the sample that covers it.
Image enlarge(const Image& image, int width, int height, ImageBuffer& buffer, Team& team);

// Weights for an image that was enlarged from `small` to the size of `large`. They favour the
// pixels in the middle of each sample, whose guide is likeliest to belong with it, as in Kopf et
// al., "Joint Bilateral Upsampling" (2007). `given` may have no data, or either size.
Image enlargement_weights(const Image& small, const Image& large, const Image& given,
                          ImageBuffer& buffer, Team& team);

}  // namespace fbl
