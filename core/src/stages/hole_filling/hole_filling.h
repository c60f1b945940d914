#pragma once

#include "stages/picture_ref.h"

namespace fbl {

enum class FillWhich {
  kAll,
  kNotFinite,  // For planes that a guide will fill, which needs only a finite start.
};

// Hole filling. A missing pixel, of weight 0, has no level for a range kernel to start from. This
// gives it the level of a neighbour, from the side of an edge that most neighbours are on.
//
// It is a pull-push pyramid (Gortler and others, 1996), whose time depends on neither the window
// nor the pattern of missing pixels. Where that method takes a weighted mean, this takes the sample
// that is nearest to the mean, so that no level arises between the two sides of an edge.
//
// A pixel with no known neighbour within about three sigmas stays as it is.
PictureRef fill_holes(Builder& builder, const PictureRef& picture, double sigma_spatial,
                      FillWhich which);

// A level of the pyramid. Above the picture itself, both are floats.
struct PyramidLevel {
  BoundedImage samples;
  BoundedImage weights;
};

}  // namespace fbl
