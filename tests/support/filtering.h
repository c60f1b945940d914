#pragma once

#include <array>
#include <vector>

#include "api/filter.h"
#include "support/exact_filter.h"
#include "support/samples.h"

namespace fbl::test {

inline Options sigmas(double spatial, double range, Method method = Method::kAuto) {
  Options options;
  options.sigma_spatial = spatial;
  options.sigma_range = range;
  options.method = method;
  return options;
}

// A 1080p channel without samples, for planning. A white of 0 stands for floats.
inline BoundedImage full_hd(const SampleRange& range = {.max_value = 255}) {
  const SampleType type = range.max_value == 0    ? SampleType::kF32
                          : range.max_value > 255 ? SampleType::kU16
                                                  : SampleType::kU8;
  return {{.width = 1920, .height = 1080, .type = type}, range};
}

inline Picture filtered(const Picture& picture, const Options& options, int threads = 2) {
  Filter filter;
  filter.set_options(options);
  filter.set_threads(threads);
  const Packed packed(picture);
  filter.filter_plane(packed.plane(), packed.plane());
  return packed.picture();
}

inline const char* name_of(Method method) {
  constexpr std::array kNames{"auto", "sat", "sat-full", "direct"};
  return kNames[static_cast<int>(method)];
}

inline const char* name_of(KernelShape shape) {
  constexpr std::array kNames{"gaussian", "box", "laplace", "tukey", "lorentz", "triangle"};
  return kNames[static_cast<int>(shape)];
}

// The exact filter that the options stand for. A custom kernel is taken to be the triangle.
inline Exact exact_for(const Options& options, int every = 1) {
  return {.sigma_s = options.sigma_spatial,
          .sigma_r = options.sigma_range,
          .spatial = name_of(options.spatial_kernel.shape()),
          .range = name_of(options.range_kernel.shape()),
          .every = every};
}

inline Difference error_of(const Picture& picture, const Options& options, int every = 1) {
  return compare(filtered(picture, options), exact_for(options, every)(picture));
}

// A frame of planar components.
struct PackedFrame {
  std::vector<Packed> planes;
  Frame frame;

  explicit PackedFrame(const std::vector<Picture>& components) {
    for (const Picture& component : components) {
      planes.emplace_back(component);
      frame.planes[planes.size() - 1] = planes.back().plane();
    }
    if (components.size() == 1) return;
    frame.model = ColorModel::kYuv;
    frame.chroma.x.shift = components[1].width < components[0].width ? 1 : 0;
    frame.chroma.y.shift = components[1].height < components[0].height ? 1 : 0;
  }
};

}  // namespace fbl::test
