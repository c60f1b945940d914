#pragma once

#include "base/team.h"
#include "image/image.h"
#include "image/subsampling.h"

namespace fbl {

// The mean of an integer image over each chroma sample. Without subsampling this is the image.
// Weights have the image's size and type.
Image subsample(const Image& image, const Subsampling& chroma, ImageBuffer& buffer, Team& team,
                const Image& weights = {});

// The same without the samples.
Image subsampled_shape(Image image, const Subsampling& chroma);

}  // namespace fbl
