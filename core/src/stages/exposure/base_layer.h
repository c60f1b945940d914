#pragma once

#include "stages/exposure/gain_curve.h"
#include "stages/exposure/metering.h"

namespace fbl {

// The base layer that a GainCurve is applied to (Durand and Dorsey, 2002). Each pixel takes the
// gain of its base, so a lit face in a dim room keeps its contrast. The layer has bytes, at the
// size of the scene's picture, and gain_at reads them.
//
// The stages run only in frames that the curve brightens. In others the layer holds nothing.
ImageRef find_base_layer(Builder& builder, const MeteringRequest& scene, const GainCurve& curve);

}  // namespace fbl
