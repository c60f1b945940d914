#pragma once

#include "engines/pass/options.h"
#include "stages/picture_ref.h"

namespace fbl {

// Depth has edges of its own, which count by Options::sigma_depth. Filtered by a guide alone, it
// would take on the pattern of a shirt, and two surfaces of one colour would merge.
//
// In these, `picture` is the guides and then one plane of depth, at one size.

// Gives each missing pixel the depth of its neighbours of like colour: first from far, and then
// from near. Those that it fills get a small weight, so that filter_depth draws them to a measured
// surface.
PictureRef fill_depth(Builder& builder, const PictureRef& picture, const Options& options);

// The bilateral filter by the distance in depth and, with less say, in the first two guides.
PictureRef filter_depth(Builder& builder, const PictureRef& picture, const Options& options);

// The guides for that distance.
PictureRef with_depth_as_guide(const PictureRef& guides, ImageRef depth, const Options& options);

}  // namespace fbl
