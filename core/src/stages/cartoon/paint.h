#pragma once

#include "stages/cartoon/tone.h"
#include "stages/picture_ref.h"

namespace fbl {

// What the picture is painted from. All but the frame have the canvas's size.
struct Layers {
  PictureRef frame;
  PictureRef canvas;
  PictureRef flat;         // The canvas, flattened. For paper it is blurred too.
  ImageRef ink = nullptr;  // From keep_long_strokes, or null for no lines.
};

// At the frame's size, quantises the flat luma and lays ink over it, and scales the flat chroma
// about grey by the saturation and the ink.
PictureRef paint(Builder& builder, const CartoonPlan& plan, const Tone& tone, const Layers& layers);

}  // namespace fbl
