#pragma once

#include "base/thread_pool.h"
#include "engines/pass/options.h"
#include "image/channels.h"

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
struct Upsampling {
  // The options for step 1. Its spatial sigmas are in samples, less the B-spline's own blur.
  static Options options_for_samples(Options options, const ChannelList& small, const Image& guide);

  ChannelList guides;    // At the output's size.
  ChannelList filtered;  // The small guides, then one result of step 1, with any weights.
  Image source;          // What step 1 was given. A pixel without neighbours takes the nearest.
  Image output;
};

// Step 2, and the options' amount.
void upsample(const Upsampling& images, const Options& options, ThreadPool& thread_pool);

}  // namespace fbl
