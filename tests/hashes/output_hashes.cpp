// Prints a hash of the output for each of many formats and settings. A change that should keep
// every byte must print the same lines as its parent does, on the same machine.

#include <cmath>
#include <functional>
#include <iostream>
#include <string>
#include <string_view>

#include "base/error.h"
#include "support/colour.h"

namespace fbl::test {
namespace {

struct Size {
  int width;
  int height;
};
constexpr Size kSmall{203, 149};

struct Shot {
  double left;
  double top;
  double gain;
  unsigned noise_seed;
};

// A still camera, a slow pan, a repeated frame, a fast tilt, a cut, and a still camera again.
constexpr std::array<Shot, 8> kShots{{{0, 0, 0.9, 1},
                                      {0, 0, 0.9, 2},
                                      {2.4, 1.3, 0.95, 3},
                                      {2.4, 1.3, 0.95, 3},
                                      {2, 21, 0.95, 4},
                                      {1.5, 20.5, 0.95, 5},
                                      {900, 500, 0.5, 6},
                                      {900, 500, 0.5, 7}}};

Channels photographed(Size size, const Shot& shot) {
  static const Channels kScene = color_photograph("astronaut.ppm");
  const double zoom = size.width / 200.0;
  Channels rgb = painted(size.width, size.height, [&](int x, int y) {
    const double u = std::fmod((x + shot.left) / zoom + 20, 250);
    const double v = std::fmod((y + shot.top) / zoom + 20, 250);
    Colour colour{};
    for (int c = 0; c < 3; ++c) {
      const auto across = [&](int row) {
        const double* samples = kScene[c].row(row) + static_cast<int>(u);
        return std::lerp(samples[0], samples[1], u - std::floor(u));
      };
      const auto row = static_cast<int>(v);
      colour[c] = shot.gain * std::lerp(across(row), across(row + 1), v - row);
    }
    return colour;
  });
  for (unsigned c = 0; c < 3; ++c) rgb[c] = with_noise(rgb[c], 4, 3 * shot.noise_seed + c);
  return rgb;
}

// Zero in a disc, with a soft edge.
Picture with_hole(Size size, int white = 255) {
  const auto weight = [=](int x, int y) {
    return std::clamp(30 * (std::hypot(x - size.width / 3, y - size.height / 2) - 22), 0.0, 255.0);
  };
  return Picture::make(size.width, size.height, weight).at_depth(white);
}

class Hash {
 public:
  void add(const Channels& channels) {
    for (const Picture& channel : channels) {
      const std::string_view bytes(reinterpret_cast<const char*>(channel.samples.data()),
                                   channel.samples.size() * sizeof(double));
      value_ = 31 * value_ + std::hash<std::string_view>()(bytes);
    }
  }
  void print(const std::string& name) const {
    std::cout << std::hex << value_ << ' ' << name << '\n';
  }

 private:
  std::size_t value_ = 0;
};

struct Format {
  const char* name;
  ColorModel model;
  int shift_x = 0;
  int shift_y = 0;
  int white = 255;
  bool alpha = false;
  bool odd_crop = false;
  bool field = false;
};

constexpr std::array<Format, 10> kFormats{
    {{"grey", ColorModel::kGray},
     {"4:2:0", ColorModel::kYuv, 1, 1},
     {"4:2:0, cropped", ColorModel::kYuv, 1, 1, 255, false, true},
     {"4:2:0, a field", ColorModel::kYuv, 1, 1, 255, false, false, true},
     {"4:2:0 with alpha", ColorModel::kYuv, 1, 1, 255, true},
     {"4:2:2, 10 bits", ColorModel::kYuv, 1, 0, 1023},
     {"4:4:4", ColorModel::kYuv},
     {"RGB", ColorModel::kRgb},
     {"RGB with alpha", ColorModel::kRgb, 0, 0, 255, true},
     {"RGB, 16 bits", ColorModel::kRgb, 0, 0, 65535}}};

void hash_video(const std::string& name, const Format& format, Size size,
                const std::function<void(const Frame&)>& process) {
  Hash hash;
  const Packed alpha(with_hole(size, format.white));
  for (const Shot& shot : kShots) {
    Channels channels = photographed(size, shot);
    if (format.model != ColorModel::kRgb)
      channels = yuv_of(channels, format.shift_x, format.shift_y);
    if (format.model == ColorModel::kGray) channels.resize(1);
    for (Picture& channel : channels) channel = channel.at_depth(format.white);
    const PackedFrame packed(channels);
    Frame frame = packed.frame;
    frame.model = format.model;
    frame.limited_range = format.model == ColorModel::kYuv;
    if (format.alpha) frame.alpha = alpha.plane();
    if (format.odd_crop) frame = frame.cropped({3, 5, size.width - 2, size.height - 1});
    process(format.field ? frame.field(0) : frame);
    hash.add(channels_of(packed));
  }
  hash.print(join(name, "; ", format.name, "; ", size.width, "x", size.height));
}

struct Setting {
  const char* name;
  void (*change)(Options&);
};

constexpr std::array<Setting, 12> kSettings{{
    {"defaults", [](Options&) {}},
    {"chroma", [](Options& o) { o.chroma = true, o.sigma_spatial = 9; }},
    {"colour", [](Options& o) { o.sigma_color = 9, o.iterations = 2, o.amount = 0.7; }},
    {"sharpen", [](Options& o) { o.sigma_color = 9, o.sigma_spatial = 1.5, o.amount = -1; }},
    {"time", [](Options& o) { o.sigma_temporal = 4; }},
    {"time, colour", [](Options& o) { o.sigma_temporal = 4, o.sigma_color = 9, o.amount = 0.9; }},
    {"time alone", [](Options& o) { o.sigma_temporal = 9, o.sigma_spatial = 0, o.chroma = true; }},
    {"denoise", [](Options& o) { o.denoise = 1.5, o.sigma_spatial = 2.2, o.chroma = true; }},
    {"denoise, time", [](Options& o) { o.denoise = 1, o.sigma_temporal = 8, o.sigma_color = 60; }},
    {"texture", [](Options& o) { o.keep_texture = 1, o.sigma_color = 6, o.amount = 0.85; }},
    {"texture, time", [](Options& o) { o.keep_texture = 0.7, o.sigma_temporal = 4; }},
    {"texture, denoise", [](Options& o) { o.keep_texture = 0.7, o.denoise = 1; }},
}};

Filter& configured(Filter& filter, const Setting& setting) {
  Options options;
  setting.change(options);
  filter.set_options(options);
  filter.set_threads(2);
  return filter;
}

void hash_frames(const Setting& setting, const Format& format, Size size = kSmall) {
  Filter filter;
  hash_video(setting.name, format, size,
             [&](const Frame& frame) { configured(filter, setting).filter_frame(frame); });
}

void hash_regions(const Setting& setting, const Format& format) {
  constexpr std::array<Region, 2> kRegions{{{{101, 71, 161, 110}}, {{390, 200, 500, 400}, 0.6F}}};
  Filter filter;
  hash_video(join("regions, ", setting.name), format, {480, 270}, [&](const Frame& frame) {
    configured(filter, setting).filter_regions(frame, kRegions, 9);
  });
}

void hash_cartoon(const char* name, const CartoonOptions& options, const Format& format,
                  Size size) {
  Filter filter;
  filter.set_threads(2);
  hash_video(name, format, size, [&](const Frame& frame) { filter.draw_cartoon(frame, options); });
}

void hash_cartoons() {
  for (const Format& format : kFormats) {
    hash_cartoon("cartoon", {}, format, kSmall);
    hash_cartoon("sketch, time", {.style = CartoonStyle::kSketch, .sigma_temporal = 4}, format,
                 kSmall);
  }
  hash_cartoon("painting", {.style = CartoonStyle::kPainting, .bands = 0}, kFormats[1], kSmall);
  hash_cartoon("lines alone", {.smoothing = 0}, kFormats[1], kSmall);
  hash_cartoon("cartoon, time", {.sigma_temporal = 4}, kFormats[1], {1001, 603});
  hash_cartoon("cartoon", {}, kFormats[4], {1283, 721});
}

Channels as_type(Channels channels, int white) {
  for (Picture& channel : channels)
    channel = white == 0 ? channel.as_floats() : channel.at_depth(white);
  return channels;
}

void hash_colour(const Setting& setting, int count, int white, bool holes) {
  Filter filter;
  Hash hash;
  const Packed weights(with_hole(kSmall));
  for (const Shot& shot : kShots) {
    Channels channels = as_type(photographed(kSmall, shot), white);
    channels.resize(count);
    if (white == 0) channels[0].at(150, 20) = NAN;
    const PackedChannels packed(channels);
    Guide picture = packed.guide();
    if (holes) picture.weights = weights.plane();
    if (count == 1 && !holes) {
      configured(filter, setting).filter_plane(packed.planes[0], packed.planes[0]);
    } else {
      configured(filter, setting).filter_colour(picture, packed.planes);
    }
    hash.add(packed.channels());
  }
  hash.print(join(setting.name, "; ", count, " channels to ", white, holes ? ", holes" : ""));
}

void hash_guided(const Options& options, int guides, Size size, bool holes) {
  Channels picture = photographed(kSmall, kShots[0]);
  picture.resize(guides);
  const PackedChannels packed(picture);
  Guide guide = packed.guide();
  const Packed weights(with_hole(size));
  if (holes) guide.weights = weights.plane();

  Channels sources = photographed(size, kShots[1]);
  sources.push_back(with_hole(size));
  sources.push_back(sources[0].as_floats());
  sources.back().at(size.width / 3, size.height / 2) = NAN;
  sources.push_back(sources[1].at_depth(65535));
  Channels blanks;
  for (const Picture& source : sources)
    blanks.push_back(flat(kSmall.width, kSmall.height, 0, source.max_value));
  const PackedChannels outputs(blanks);

  Filter filter;
  filter.set_options(options);
  filter.set_threads(2);
  filter.filter_guided(guide, PackedChannels(sources).planes, outputs.planes);
  Hash hash;
  hash.add(outputs.channels());
  hash.print(join(guides, " guides; sigma ", options.sigma_spatial, "; ", size.width, "x",
                  size.height, holes ? ", holes" : ""));
}

void hash_pictures() {
  for (const Setting& setting : kSettings) {
    for (const int count : {1, 3}) {
      hash_colour(setting, count, 255, count == 1);
      hash_colour(setting, count, 0, count == 3);
    }
  }
  for (const Options& options : {sigmas(0, 20), sigmas(2, 20), sigmas(8, 15)}) {
    for (const Size size : {kSmall, Size{64, 60}, Size{170, 170}}) {
      for (const int guides : {1, 3}) {
        hash_guided(options, guides, size, false);
        hash_guided(options, guides, size, true);
      }
    }
  }
}

}  // namespace
}  // namespace fbl::test

int main() try {
  using namespace fbl::test;
  for (const Setting& setting : kSettings) {
    for (const Format& format : kFormats) hash_frames(setting, format);
    for (const int format : {2, 8}) hash_regions(setting, kFormats[format]);
  }
  hash_frames(kSettings[9], kFormats[1], {1001, 703});
  hash_cartoons();
  hash_pictures();
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
