#pragma once

#include "engines/pass/options.h"
#include "stages/picture_ref.h"

namespace fbl {

// Joint bilateral upsampling (Kopf and others, 2007) of a plane that is smaller than its guide, in
// two steps, so that the time at the guide's size does not depend on the spatial sigma:
//
//   1. The caller filters the plane at its own size, with a guide that is averaged down to that.
//   2. Each pixel of the guide takes a weighted mean of the 4 x 4 samples around it. A weight is a
//      cubic B-spline in space, times a squared Lorentzian of the difference between the guides.
//
// With a Gaussian in step 2, a pixel that is unlike all its samples would copy the least unlike,
// which speckles an outline. A long tail makes such a pixel interpolate them. That of a plain
// Lorentzian is so long that it leaves a halo along a clean edge.

// The options for step 1. Its spatial sigmas are in samples, less the B-spline's own blur.
Options options_before_upsampling(Options options, const PictureRef& small, const ImageSpec& guide);

// Step 2, and the options' amount. `small` and `filtered` are the input and the result of step 1.
// If the picture has missing pixels, their last channel is the weights. Returns the targets at the
// guide's size.
PictureRef upsample(Builder& builder, const PictureRef& guide, const PictureRef& small,
                    const PictureRef& filtered, const Options& options);

// The images of step 2, for one target.
struct Upsampling {
  ChannelList guides;    // At the output's size.
  ChannelList filtered;  // The small guides, then one result of step 1, with any weights.
  BoundedImage source;   // What step 1 was given. A pixel without neighbours takes the nearest.
  BoundedImage output;
};

}  // namespace fbl
