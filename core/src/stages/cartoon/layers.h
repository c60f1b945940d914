#pragma once

#include "stages/cartoon/plan.h"
#include "stages/resample.h"

namespace fbl {

// What the picture is drawn from. All but the frame have the canvas's size, or a quarter of it.
struct Layers {
  PictureRef frame;
  PictureRef canvas;
  PictureRef flat;         // The canvas, flattened. For a sketch it is blurred too.
  ImageRef ink = nullptr;  // From keep_long_strokes, or null for no lines.

  // From find_band_strength, or for a sketch from find_sketch_lightness. Null for no shading.
  ImageRef shading = nullptr;
  ImageRef base = nullptr;  // From find_base_layer, or null if nothing is ever brightened.

  // In the order of ChannelLayers' members.
  [[nodiscard]] std::array<Input, 5> inputs(const CartoonPlan& plan, int channel) const {
    const Scaling scaling = plan.from_canvas(channel);
    return {reads(canvas.image(channel), scaling), reads(flat.image(channel), scaling),
            reads(ink, scaling), reads(channel == 0 ? shading : nullptr, plan.from_shading()),
            reads(base, scaling)};
  }
};

}  // namespace fbl
