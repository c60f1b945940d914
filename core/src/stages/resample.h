#pragma once

#include "image/scaling.h"
#include "stages/picture_ref.h"

namespace fbl {

// Declares an input that a kernel reads through ResampledRows.
Input reads(ImageRef image, const Scaling& scaling);

// Images may have any types, and their borders repeat. A sample counts by its weight, if weights
// are given, and not at all unless it is finite.
ImageRef resample(Builder& builder, ImageRef input, const Scaling& scaling, const ImageSpec& output,
                  ImageRef weights = nullptr);

// Means over blocks of 2^x by 2^y samples, as floats.
ImageRef downsample(Builder& builder, ImageRef input, int x, int y, ImageRef weights = nullptr);

// Scaling::fit, to the size of `model`. At its own size this is the input.
ImageRef resize(Builder& builder, ImageRef input, const ImageSpec& model,
                ImageRef weights = nullptr);

// Resizes every channel, and the weights, to the least width and the least height among the
// channels.
PictureRef shrink_to_common_size(Builder& builder, const PictureRef& picture);

// The mean over each of the picture's chroma samples. Without subsampling this is the input.
ImageRef subsample(Builder& builder, ImageRef input, const PictureRef& picture,
                   ImageRef weights = nullptr);

}  // namespace fbl
