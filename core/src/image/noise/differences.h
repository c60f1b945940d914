#pragma once

#include "image/noise/noise.h"
#include "image/resample.h"

namespace fbl {

// Fills two sheets with the mean over each block of (image - other) / noise, and of its square. The
// other is zoomed to the image's size. Holes, gaps, and pixels that are not finite in either, are
// no evidence.
void sum_differences(const NoisyImage& image, const Image& other, Zoom zoom, const Image& means,
                     const Image& squares, ThreadPool& thread_pool);

}  // namespace fbl
