#pragma once

#include "stages/picture_ref.h"

namespace fbl {

enum class FillWhich {
  kAll,
  kNotFinite,  // For planes whose holes a guide will fill, which needs only a finite start.
};

// A hole is a pixel of weight 0. It has no level of its own for a range kernel to start from, so
// this gives it that of a neighbour, from the side of a step that prevails.
//
// It is a pull-push pyramid (Gortler and others, 1996), whose time depends on neither the window
// nor the pattern of the holes. Where that method takes a weighted mean, this takes the sample that
// is nearest to the mean, so that no level arises between the two sides of a step.
//
// A hole without neighbours within about three sigmas stays as it is.
PictureRef fill_holes(Builder& builder, const PictureRef& picture, double sigma_spatial,
                      FillWhich which);

// A level of the pyramid. Above the picture itself, both are floats.
struct PyramidLevel {
  BoundedImage samples;
  BoundedImage weights;
};

}  // namespace fbl
