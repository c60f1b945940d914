#include "support/samples.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace fbl::test {

std::vector<Picture> color_photograph(const std::string& name) {
  return read_pnm(FBL_TEST_DATA "/" + name);
}

Picture luma_of(const std::vector<Picture>& rgb) {
  if (rgb.size() == 1) return rgb[0];
  const auto luma = [&](int x, int y) {
    return std::floor((77 * rgb[0].at(x, y) + 150 * rgb[1].at(x, y) + 29 * rgb[2].at(x, y)) / 256 +
                      0.5);
  };
  return Picture::make(rgb[0].width, rgb[0].height, luma, rgb[0].max_value);
}

Picture photograph(const std::string& name) { return luma_of(color_photograph(name)); }

Picture subsampled(const Picture& picture, int shift_x, int shift_y) {
  const auto mean = [&](int x, int y) {
    double sum = 0;
    for (const int dy : {0, shift_y}) {
      for (const int dx : {0, shift_x}) {
        sum += picture.at(std::min((x << shift_x) + dx, picture.width - 1),
                          std::min((y << shift_y) + dy, picture.height - 1));
      }
    }
    return std::round(sum / 4);
  };
  return Picture::make(divide_up(picture.width, 1 << shift_x),
                       divide_up(picture.height, 1 << shift_y), mean, picture.max_value);
}

std::vector<Picture> yuv_of(const std::vector<Picture>& rgb, int shift_x, int shift_y) {
  const Picture luma = luma_of(rgb);
  const auto chroma = [&](const Picture& channel, double scale) {
    const auto sample = [&](int x, int y) {
      return std::clamp(std::round(128 + scale * (channel.at(x, y) - luma.at(x, y))), 0.0, 255.0);
    };
    return subsampled(Picture::make(luma.width, luma.height, sample), shift_x, shift_y);
  };
  return {luma, chroma(rgb[2], 0.564), chroma(rgb[0], 0.713)};
}

Picture flat(int width, int height, double level, int max_value) {
  return Picture::make(
      width, height, [level](int, int) { return level; }, max_value);
}

Picture noise(int width, int height, unsigned seed, int max_value) {
  std::mt19937 random(seed);
  return Picture::make(
      width, height, [&](int, int) { return static_cast<double>(random() % (max_value + 1)); },
      max_value);
}

Picture with_noise(const Picture& picture, double sigma, unsigned seed) {
  if (sigma == 0) return picture;
  std::mt19937 random(seed);
  std::normal_distribution<double> normal(0, sigma);
  Picture noisy = picture;
  for (double& sample : noisy.samples) {
    sample = std::clamp<double>(std::round(sample + normal(random)), 0, picture.max_value);
  }
  return noisy;
}

Picture dots(int width, int height, int gap, double ground) {
  int count = 0;
  return Picture::make(width, height, [&](int x, int y) {
    return x % gap == gap / 2 && y % gap == gap / 2 ? (count++ * 37) % 256 : ground;
  });
}

}  // namespace fbl::test
