#pragma once

#include "stages/noise/estimation.h"

namespace fbl {

// A map of gains for the smoothing: 1 where the picture is smooth but for its noise, and down to
// 1 - share where it is textured. Texture is measured as local contrast, so skin is told from hair
// alike at every complexion. Lengths follow the picture's size, and the map is smaller than the
// picture by a power of two. It is null for a share of 0.
ImageRef texture_mask(Builder& builder, const PictureRef& picture, const PictureNoise& noise,
                      double share);

}  // namespace fbl
