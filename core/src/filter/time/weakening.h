#pragma once

#include <span>

#include "engines/pass/pass.h"
#include "image/noise/noise.h"

namespace fbl {

// How many pixels away a sample can still change the result.
inline constexpr int kWeakeningReach = 4 * kNoiseBlock;

// Weakens the spatial filter on detail that time has averaged clean.
//
// Writes the output, whose source is a mean in time, with as much of the change to the smoothed
// image as is still needed. The output's image may be that one. `variance` is RunningMean's, and
// `weakening` is from 0 to 1. It takes two sheets of scratch.
void write_weakened(const NoisyImage& smoothed, const Image& variance, float weakening,
                    const Output& output, std::span<SheetBuffer> scratch, ThreadPool& thread_pool);

}  // namespace fbl
