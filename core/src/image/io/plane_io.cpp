#include "image/io/plane_io.h"

#include <atomic>
#include <cassert>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/io/plane_io.cpp"
#include <hwy/foreach_target.h>

#include "image/io/plane_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

void unpack(const Plane& plane, Image& image, Team& team) {
  for_sample_type(plane.type, [&]<typename T>(T) HWY_ATTR {
    fill_and_measure<T>(image, team,
                        [&](int y) HWY_ATTR { unpack_row(plane, y, image.row<T>(y)); });
  });
}

void measure(Image& image, Team& team) {
  for_sample_type(image.type, [&]<typename T>(T)
                                  HWY_ATTR { fill_and_measure<T>(image, team, [](int /*y*/) {}); });
}

bool scan_uniform(const Plane& plane, Team& team) {
  // The plane's bytes among all those of a row repeat within a vector.
  const hn::CappedTag<std::uint8_t, kCacheLine> tag;
  constexpr int kCount = static_cast<int>(hn::MaxLanes(tag));
  const int size = sample_size(plane.type);
  const int bytes = kCount % plane.step == 0 ? (plane.width - 1) * plane.step / kCount * kCount : 0;
  std::uint8_t wanted[kCount];
  std::uint8_t ours[kCount];
  for (int i = 0; i < kCount; ++i) {
    ours[i] = i % plane.step < size ? 0xFF : 0;
    wanted[i] = static_cast<std::uint8_t>(plane.data[i % plane.step % size]);
  }
  std::atomic<bool> uniform = true;
  team.run_bands(plane.height, [&](int top, int bottom) HWY_ATTR {
    for (int y = top; y < bottom && uniform.load(std::memory_order_relaxed); ++y) {
      const auto* row = reinterpret_cast<const std::uint8_t*>(plane.row(y));
      const auto level = hn::LoadU(tag, wanted);
      auto apart = hn::Zero(tag);
      for (int i = 0; i < bytes; i += kCount) apart = apart | (hn::LoadU(tag, row + i) ^ level);
      bool same = hn::AllTrue(tag, (apart & hn::LoadU(tag, ours)) == hn::Zero(tag));
      for (int i = bytes; i < plane.width * plane.step; i += plane.step) {
        same &= row[i] == wanted[0] &&
                row[i + size - 1] == static_cast<std::uint8_t>(plane.data[size - 1]);
      }
      if (!same) uniform = false;
    }
  });
  return uniform;
}

void pack(const Image& image, const Plane& plane, Team& team) {
  for_sample_type(plane.type, [&]<typename T>(T) HWY_ATTR {
    team.run_bands(plane.height, [&](int top, int bottom) HWY_ATTR {
      for (int y = top; y < bottom; ++y) pack_row(image.row<T>(y), plane, y);
    });
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(unpack);
HWY_EXPORT(measure);
HWY_EXPORT(pack);
HWY_EXPORT(scan_uniform);

bool is_uniform(const Plane& plane, Team& team) {
  return HWY_DYNAMIC_DISPATCH(scan_uniform)(plane, team);
}

Image load_plane(const Plane& plane, ImageBuffer& buffer, Team& team) {
  Image image = buffer.like(shape_of(plane));
  HWY_DYNAMIC_DISPATCH(unpack)(plane, image, team);
  return image;
}

Image borrow_plane(const Plane& plane, ImageBuffer& buffer, Team& team) {
  if (Image view = writable_view(plane); view.data != nullptr) {
    HWY_DYNAMIC_DISPATCH(measure)(view, team);
    if (view.high <= static_cast<float>(view.max_value)) return view;
  }
  return load_plane(plane, buffer, team);
}

Image writable_view(const Plane& plane) {
  const int size = sample_size(plane.type);
  Image view = shape_of(plane);
  if (plane.step == size && plane.shift == 0 && plane.stride % size == 0 &&
      reinterpret_cast<std::uintptr_t>(plane.data) % size == 0) {
    view.data = plane.data;
    view.stride = plane.stride;
  }
  return view;
}

void store_plane(const Image& image, const Plane& plane, Team& team) {
  assert(image.type == plane.type && image.width == plane.width && image.height == plane.height);
  if (image.data != plane.data) HWY_DYNAMIC_DISPATCH(pack)(image, plane, team);
}

}  // namespace fbl
#endif
