// Tone-maps an HDR picture after Durand and Dorsey (2002): the filter splits log luminance into a
// base, whose contrast is reduced, and detail, which is kept.
//
//   tone_map IN.pfm OUT.ppm

#include <algorithm>
#include <cmath>
#include <fastbilateral.hpp>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

namespace {

constexpr float kBaseContrast = 1.3F;  // In decades, as all logarithms here are.
constexpr float kEdgeContrast = 0.4F;

// Linear RGB, with the bottom row first.
struct HdrPicture {
  int width = 0;
  int height = 0;
  std::vector<float> rgb;
};

HdrPicture read_pfm(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  HdrPicture picture;
  std::string magic;
  double scale = 0;
  file >> magic >> picture.width >> picture.height >> scale;
  if (!file.ignore() || magic != "PF" || scale >= 0 || picture.width <= 0 || picture.height <= 0) {
    throw std::runtime_error(path + " is not a little-endian colour PFM file");
  }
  picture.rgb.resize(std::size_t{3} * picture.width * picture.height);
  const auto size = static_cast<std::streamsize>(picture.rgb.size() * sizeof(float));
  if (!file.read(reinterpret_cast<char*>(picture.rgb.data()), size)) {
    throw std::runtime_error(path + " is cut short");
  }
  for (float& sample : picture.rgb) sample = std::isfinite(sample) ? std::max(sample, 0.0F) : 0;
  return picture;
}

void write_ppm(const HdrPicture& picture, const std::string& path) {
  std::ofstream file(path, std::ios::binary);
  file << "P6\n" << picture.width << ' ' << picture.height << "\n255\n";
  const std::size_t row = std::size_t{3} * picture.width;
  for (std::size_t y = picture.height; y-- > 0;) {
    for (std::size_t i = 0; i < row; ++i) {
      const float light = std::min(picture.rgb[y * row + i], 1.0F);
      file.put(static_cast<char>(std::lround(255 * std::pow(light, 1 / 2.2F))));
    }
  }
  if (!file.flush()) throw std::runtime_error("cannot write " + path);
}

float percentile(std::vector<float> values, double share) {
  const auto nth = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), nth, values.end());
  return *nth;
}

void tone_map(HdrPicture& picture) {
  std::vector<float> base(picture.rgb.size() / 3);
  for (std::size_t i = 0; i < base.size(); ++i) {
    const float* rgb = &picture.rgb[3 * i];
    base[i] = std::log10(0.2126F * rgb[0] + 0.7152F * rgb[1] + 0.0722F * rgb[2] + 1e-6F);
  }

  fbl_options options = fastbilateral::default_options();
  options.sigma_spatial = std::min(0.02 * std::max(picture.width, picture.height), 256.0);
  options.sigma_range = kEdgeContrast;
  fbl_plane plane{};
  plane.data = base.data();
  plane.stride = picture.width * static_cast<std::ptrdiff_t>(sizeof(float));
  plane.width = picture.width;
  plane.height = picture.height;
  plane.type = FBL_SAMPLE_F32;
  fastbilateral::Filter(options).plane(plane, plane);

  const float bright = percentile(base, 0.99);
  const float compression =
      kBaseContrast / std::max(bright - percentile(base, 0.01), kBaseContrast);
  for (std::size_t i = 0; i < picture.rgb.size(); ++i) {
    picture.rgb[i] *= 0.8F * std::pow(10.0F, compression * (base[i / 3] - bright) - base[i / 3]);
  }
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 3) throw std::runtime_error("usage: tone_map IN.pfm OUT.ppm");
  HdrPicture picture = read_pfm(argv[1]);
  tone_map(picture);
  write_ppm(picture, argv[2]);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
