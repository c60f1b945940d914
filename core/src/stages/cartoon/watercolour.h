#pragma once

#include "stages/cartoon/plan.h"
#include "stages/picture_ref.h"

namespace fbl {

// Turns flat paint into washes on paper, after Bousseau, Kaplan, Thollot and Sillion (2006). The
// pigment's density varies with the flow of the water and the grain of the paper, and gathers at
// the rim of a wash. The maps are from find_lightness and find_band_strength.
PictureRef add_pigment(Builder& builder, const CartoonPlan& plan, const PictureRef& painted,
                       ImageRef lightness, ImageRef band_strength);

}  // namespace fbl
