#pragma once

#include "base/image.h"
#include "base/team.h"

namespace fbl {

// The mean of an integer image over each chroma sample. Shifts are 0 or 1; with both 0 this is
// the image itself.
Image subsample(const Image& image, int shift_x, int shift_y, ImageBuffer& buffer, Team& team);

// The same without the samples.
Image subsampled_shape(Image image, int shift_x, int shift_y);

}  // namespace fbl
