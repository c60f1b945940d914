#include "image/io/plane_io.h"

#include <array>
#include <atomic>
#include <cassert>
#include <cstdint>
#include <cstdlib>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/io/plane_io.cpp"
#include <hwy/foreach_target.h>

#include "image/io/plane_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

void unpack(const Plane& plane, Image& image, ThreadPool& thread_pool) {
  for_sample_type(plane.type, [&]<typename T>(T) HWY_ATTR {
    fill_and_measure<T>(image, thread_pool,
                        [&](int y) HWY_ATTR { unpack_row(plane, y, image.row<T>(y)); });
  });
}

void measure(Image& image, ThreadPool& thread_pool) {
  for_sample_type(image.type, [&]<typename T>(T) HWY_ATTR {
    fill_and_measure<T>(image, thread_pool, [](int /*y*/) {});
  });
}

// These two take the images in the order of the bytes, of which `first` is the lowest.
void unpack_rgb(const Plane& first, const std::array<Image*, 3>& images, ThreadPool& thread_pool) {
  const TripleTag tag;
  fill_and_measure<std::uint8_t>(*images[0], thread_pool, [&](int y) HWY_ATTR {
    const std::array rows{images[0]->row<std::uint8_t>(y), images[1]->row<std::uint8_t>(y),
                          images[2]->row<std::uint8_t>(y)};
    for_each_block<hn::MaxLanes(TripleTag()), 3, 3, false>(
        first.row(y), first.width, [&](const std::byte* bytes, int x) HWY_ATTR {
          hn::Vec<TripleTag> parts[3];
          hn::LoadInterleaved3(tag, reinterpret_cast<const std::uint8_t*>(bytes), parts[0],
                               parts[1], parts[2]);
          for (int c = 0; c < 3; ++c) hn::StoreU(parts[c], tag, rows[c] + x);
        });
  });
  measure(*images[1], thread_pool);
  measure(*images[2], thread_pool);
}

void pack_rgb(const std::array<const Image*, 3>& images, const Plane& first,
              ThreadPool& thread_pool) {
  const TripleTag tag;
  thread_pool.run_strips(first.height, [&](int top, int bottom) HWY_ATTR {
    for (int y = top; y < bottom; ++y) {
      const std::array rows{images[0]->row<std::uint8_t>(y), images[1]->row<std::uint8_t>(y),
                            images[2]->row<std::uint8_t>(y)};
      for_each_block<hn::MaxLanes(TripleTag()), 3, 3, true>(
          first.row(y), first.width, [&](std::byte* bytes, int x) HWY_ATTR {
            hn::StoreInterleaved3(hn::LoadU(tag, rows[0] + x), hn::LoadU(tag, rows[1] + x),
                                  hn::LoadU(tag, rows[2] + x), tag,
                                  reinterpret_cast<std::uint8_t*>(bytes));
          });
    }
  });
}

bool scan_uniform(const Plane& plane, ThreadPool& thread_pool) {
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
  thread_pool.run_strips(plane.height, [&](int top, int bottom) HWY_ATTR {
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

void pack(const Image& image, const Plane& plane, ThreadPool& thread_pool) {
  for_sample_type(plane.type, [&]<typename T>(T) HWY_ATTR {
    thread_pool.run_strips(plane.height, [&](int top, int bottom) HWY_ATTR {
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
HWY_EXPORT(unpack_rgb);
HWY_EXPORT(pack_rgb);
HWY_EXPORT(scan_uniform);

namespace {

bool is_packed_rgb(std::span<const Plane> planes) {
  return are_interleaved_bytes(planes) && planes[0].step == 3;
}

}  // namespace

bool are_interleaved_bytes(std::span<const Plane> planes) {
  if (planes.size() != 3) return false;
  const auto like_first = [&](const Plane& plane) {
    return plane.type == SampleType::kU8 && plane.step == planes[0].step &&
           plane.stride == planes[0].stride;
  };
  const auto address = [&](int c) { return reinterpret_cast<std::intptr_t>(planes[c].data); };
  return std::ranges::all_of(planes, like_first) && (planes[0].step == 3 || planes[0].step == 4) &&
         std::abs(address(1) - address(0)) == 1 &&
         address(2) - address(1) == address(1) - address(0);
}

bool is_uniform(const Plane& plane, ThreadPool& thread_pool) {
  return HWY_DYNAMIC_DISPATCH(scan_uniform)(plane, thread_pool);
}

Image load_plane(const Plane& plane, ImageBuffer& buffer, ThreadPool& thread_pool) {
  Image image = buffer.like(shape_of(plane));
  HWY_DYNAMIC_DISPATCH(unpack)(plane, image, thread_pool);
  return image;
}

void load_planes(std::span<const Plane> planes, std::span<ImageBuffer> buffers,
                 std::span<Image> images, ThreadPool& thread_pool) {
  const bool packed = is_packed_rgb(planes);
  for (std::size_t c = 0; c < planes.size(); ++c)
    images[c] = packed ? buffers[c].like(shape_of(planes[c]))
                       : load_plane(planes[c], buffers[c], thread_pool);
  if (!packed) return;
  const int first = planes[0].data < planes[2].data ? 0 : 2;
  HWY_DYNAMIC_DISPATCH(unpack_rgb)
  (planes[first], {&images[first], &images[1], &images[2 - first]}, thread_pool);
}

void store_planes(std::span<const Image> images, std::span<const Plane> planes,
                  ThreadPool& thread_pool) {
  if (!is_packed_rgb(planes)) {
    for (std::size_t c = 0; c < planes.size(); ++c) store_plane(images[c], planes[c], thread_pool);
    return;
  }
  const int first = planes[0].data < planes[2].data ? 0 : 2;
  HWY_DYNAMIC_DISPATCH(pack_rgb)
  ({&images[first], &images[1], &images[2 - first]}, planes[first], thread_pool);
}

Image borrow_plane(const Plane& plane, ImageBuffer& buffer, ThreadPool& thread_pool) {
  if (Image view = writable_view(plane); view.data != nullptr) {
    HWY_DYNAMIC_DISPATCH(measure)(view, thread_pool);
    if (view.high <= static_cast<float>(view.max_value)) return view;
  }
  return load_plane(plane, buffer, thread_pool);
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

void store_plane(const Image& image, const Plane& plane, ThreadPool& thread_pool) {
  assert(image.type == plane.type && image.width == plane.width && image.height == plane.height);
  if (image.data != plane.data) HWY_DYNAMIC_DISPATCH(pack)(image, plane, thread_pool);
}

}  // namespace fbl
#endif
