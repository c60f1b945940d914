#pragma once

#include "cartoon/tone.h"

namespace fbl {

// One plane of the picture, at each stage.
struct Coat {
  Image frame;
  Image canvas;
  Image flat;    // The canvas, flattened. For paper it is blurred too.
  Image ink;     // From StrokeSieve. Without data there are no lines.
  Image output;  // At the frame's size. It may be the frame's own memory.
};

// Steps the flat luma into bands, and lays ink over them.
void paint_luma(const CartoonPlan& plan, const Tone& tone, const Coat& coat,
                ThreadPool& thread_pool);

// Scales the flat chroma about grey, by the saturation and the ink.
void paint_chroma(const CartoonPlan& plan, const Tone& tone, const Coat& coat,
                  ThreadPool& thread_pool);

}  // namespace fbl
