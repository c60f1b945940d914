#pragma once

#include "engines/pass/options.h"
#include "image/levels.h"
#include "stages/exposure/gain_curve.h"
#include "stages/noise/model.h"
#include "stages/picture_ref.h"

namespace fbl {

// How a frame is to be brightened.
struct Brightening {
  VideoLevels levels;
  const GainCurve* curve;
  ImageRef base;  // From find_base_layer.
  int halvings;   // From the frame's size to the base's.
};

// Meters a frame as it came, and follows its exposure by the options' brighten and sigma_temporal.
// `frame_noise` is the luma's, or null if nothing has measured it yet.
Brightening plan_brightening(Builder& builder, const PictureRef& frame, const VideoLevels& levels,
                             const Options& options, const NoiseModel* frame_noise);

// `picture` is that frame after any filtering, and may have floats. The result has the frame's
// types.
PictureRef brighten(Builder& builder, const Brightening& brightening, const PictureRef& picture,
                    const PictureRef& frame);

}  // namespace fbl
