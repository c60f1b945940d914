#pragma once

#include "cartoon/plan.h"

namespace fbl {

// The direction of least change at each pixel, after Kyprianidis and Doellner, "Image Abstraction
// by Structure Adaptive Filtering" (2008).
struct Flow {
  // Of twice the direction's angle. Both shrink to 0 where the picture has no direction.
  Image cosine;
  Image sine;
  Image roughness;  // Over a wide area, the root of the levels that smoothing took away.
};

class FlowFinder {
 public:
  // The planes are sheets, smoothed from the canvas's 8-bit luma and its chroma. The result lasts
  // until the next call.
  Flow find(const CartoonPlan& plan, const Image& canvas, const Planes& planes,
            ThreadPool& thread_pool);

 private:
  std::array<SheetBuffer, 3> tensor_;
  SheetBuffer blurred_;
  std::array<SheetBuffer, 3> flow_;
};

// Averages a sheet over `steps` pixels each way along the flow, by as many steps of fast explicit
// diffusion (Grewenig, Weickert and Bruhn, 2010). Returns whichever of the two sheets has the
// result.
Image smooth_along(const Flow& flow, int steps, Image sheet, Image spare, ThreadPool& thread_pool);

}  // namespace fbl
