#pragma once

#include "base/image.h"
#include "base/team.h"
#include "cartoon/plan.h"

namespace fbl {

// Draws lines found in `outlines` over bands made of `shading`. `ink` gets the share of light that
// the lines leave, with white for all of it.
void draw_luma(const CartoonPlan& plan, const Image& outlines, const Image& shading,
               const Image& output, const Image& ink, Team& team);

// Scales chroma about grey by the saturation and the ink.
void draw_chroma(const CartoonPlan& plan, const Image& chroma, const Image& ink,
                 const Image& output, Team& team);

}  // namespace fbl
