#pragma once

#include "stages/picture_ref.h"

namespace fbl {

// Whether the picture is three channels of one type and one sigma, as red, green and blue
// are.
bool has_opponent_colours(const PictureRef& picture);

// The channels' mean and two differences, as luma and chroma in floats (Dabov, Foi, Katkovnik and
// Egiazarian, 2007). Nearly all detail is then in the first, and a camera's blotches are in the
// others. Swapping the first channel and the last only changes a sign, so BGR is treated as RGB is.
PictureRef to_opponent_colours(Builder& builder, const PictureRef& picture);

// The picture with the change that its opponent colours have had.
PictureRef from_opponent_colours(Builder& builder, const PictureRef& before,
                                 const PictureRef& after, const PictureRef& picture);

}  // namespace fbl
