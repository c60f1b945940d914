#pragma once

#include "stages/cartoon/plan.h"
#include "stages/picture_ref.h"

namespace fbl {

// The direction of least change at each pixel, after Kyprianidis and Doellner, "Image Abstraction
// by Structure Adaptive Filtering" (2008).
struct Flow {
  // Of twice the direction's angle, times how sure that is. Both are 0 where the picture has no one
  // direction, as at corners, at junctions and in foliage. FlowRow reads their bytes.
  ImageRef cosine;
  ImageRef sine;
  // Over a wide area, the root of the levels that smoothing took away. It has a quarter of the
  // size.
  ImageRef roughness;
};

// `blurred` is the canvas after smoothing, in floats, and `canvas` its 8-bit luma before.
Flow find_flow(Builder& builder, const CartoonPlan& plan, ImageRef canvas,
               const PictureRef& blurred);

// Averages floats or bytes over `steps` pixels each way along the flow, by as many steps of fast
// explicit diffusion (Grewenig, Weickert and Bruhn, 2010). It fades with the flow, so corners stay
// sharp.
ImageRef smooth_along(Builder& builder, const Flow& flow, int steps, ImageRef image);

}  // namespace fbl
