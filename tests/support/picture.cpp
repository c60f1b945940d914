#include "support/picture.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <stdexcept>

namespace fbl::test {

Picture Picture::make(int width, int height, const std::function<double(int, int)>& sample,
                      int max_value) {
  Picture picture{width, height, max_value};
  picture.samples.resize(static_cast<std::size_t>(width) * height);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) picture.at(x, y) = sample(x, y);
  }
  return picture;
}

Picture Picture::cropped(const Rect& area) const {
  return make(
      area.width(), area.height(), [&](int x, int y) { return at(area.left + x, area.top + y); },
      max_value);
}

Picture Picture::at_depth(int white) const {
  return make(
      width, height, [&](int x, int y) { return std::round(at(x, y) * white / max_value); }, white);
}

Picture Picture::as_floats(double scale, double offset) const {
  return make(
      width, height, [&](int x, int y) { return static_cast<float>(offset + scale * at(x, y)); },
      0);
}

std::vector<Picture> read_pnm(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::string magic;
  Picture shape;
  file >> magic >> shape.width >> shape.height >> shape.max_value;
  if (!file || (magic != "P5" && magic != "P6")) throw std::runtime_error("cannot read " + path);
  file.get();
  shape.samples.resize(static_cast<std::size_t>(shape.width) * shape.height);
  std::vector<Picture> channels(magic == "P6" ? 3 : 1, shape);
  for (std::size_t i = 0; i < shape.samples.size(); ++i) {
    for (Picture& channel : channels) {
      const int high = shape.max_value > 255 ? file.get() : 0;
      channel.samples[i] = high * 256 + file.get();
    }
  }
  if (!file) throw std::runtime_error(path + " is cut short");
  return channels;
}

void write_pgm(const Picture& picture, const std::string& path) {
  std::ofstream file(path, std::ios::binary);
  file << "P5\n" << picture.width << ' ' << picture.height << "\n255\n";
  for (const double sample : picture.at_depth(255).samples) {
    file.put(static_cast<char>(static_cast<int>(std::clamp(sample, 0.0, 255.0))));
  }
  if (!file) throw std::runtime_error("cannot write " + path);
}

Picture read_plane(const Plane& plane) {
  const auto sample = [&](int x, int y) -> double {
    std::uint32_t bits = 0;
    std::memcpy(&bits, plane.row(y) + std::ptrdiff_t{x} * plane.step, sample_size(plane.type));
    if (plane.type == SampleType::kF32) return std::bit_cast<float>(bits);
    return bits >> plane.shift;
  };
  return Picture::make(plane.width, plane.height, sample, plane.max_value());
}

void write_plane(const Picture& picture, const Plane& plane) {
  for (int y = 0; y < plane.height; ++y) {
    for (int x = 0; x < plane.width; ++x) {
      const double sample = picture.at(x, y);
      const std::uint32_t bits = plane.type == SampleType::kF32
                                     ? std::bit_cast<std::uint32_t>(static_cast<float>(sample))
                                     : static_cast<std::uint32_t>(std::lround(sample))
                                           << plane.shift;
      std::memcpy(plane.row(y) + std::ptrdiff_t{x} * plane.step, &bits, sample_size(plane.type));
    }
  }
}

Packed::Packed(const Picture& picture) {
  const SampleType type = picture.max_value == 0     ? SampleType::kF32
                          : picture.max_value == 255 ? SampleType::kU8
                                                     : SampleType::kU16;
  bytes_.resize(picture.samples.size() * sample_size(type));
  plane_ = {.data = bytes_.data(),
            .width = picture.width,
            .height = picture.height,
            .stride = std::ptrdiff_t{picture.width} * sample_size(type),
            .step = sample_size(type),
            .type = type,
            .bits = std::popcount(static_cast<unsigned>(picture.max_value))};
  write_plane(picture, plane_);
}

}  // namespace fbl::test
