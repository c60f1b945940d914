#pragma once

#include <string>
#include <vector>

#include "support/picture.h"

namespace fbl::test {

// A file of tests/data, as BT.601 luma or as its channels.
Picture photograph(const std::string& name);
std::vector<Picture> color_photograph(const std::string& name);
Picture luma_of(const std::vector<Picture>& rgb);

// The rounded mean over each chroma sample.
Picture subsampled(const Picture& picture, int shift_x, int shift_y);

// Full-range Y, U and V.
std::vector<Picture> yuv_of(const std::vector<Picture>& rgb, int shift_x, int shift_y);

Picture flat(int width, int height, double level, int max_value = 255);
Picture noise(int width, int height, unsigned seed, int max_value = 255);
Picture with_noise(const Picture& picture, double sigma, unsigned seed);

// Lone pixels of every level, `gap` apart, on a flat ground.
Picture dots(int width, int height, int gap, double ground);

}  // namespace fbl::test
