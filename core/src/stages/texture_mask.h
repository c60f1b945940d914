#pragma once

#include "stages/amount.h"
#include "stages/noise/estimation.h"

namespace fbl {

// How textured each part of a picture is beyond its noise, from 0 to 1. Texture is measured against
// the level that it lies on, so skin is told from hair alike at every complexion. Lengths follow
// the picture's size, and the mask is smaller than the picture by a power of two.
ImageRef texture_mask(Builder& builder, const PictureRef& picture, const PictureNoise& noise);

// Moves `smoothed` back towards `source` where the mask is high, by up to that share.
PictureRef restore_texture(Builder& builder, const PictureRef& source, const PictureRef& smoothed,
                           ImageRef mask, double share, const Amount& amount);

}  // namespace fbl
