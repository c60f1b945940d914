// Visits the pixels of a row of RGB, a vector at a time, in whatever layout they have.
#if defined(FBL_IMAGE_IO_RGB_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_IMAGE_IO_RGB_ROWS_INL_H
#undef FBL_IMAGE_IO_RGB_ROWS_INL_H
#else
#define FBL_IMAGE_IO_RGB_ROWS_INL_H
#endif

#include <array>
#include <cstring>
#include <utility>

#include "image/frame.h"
#include "image/io/plane_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

struct Rgb {
  Ints red;
  Ints green;
  Ints blue;
};

template <typename T>
HWY_INLINE Ints load_ints(const T* samples) {
  return hn::PromoteTo(kInt, hn::LoadU(hn::Rebind<T, IntTag>(), samples));
}

// They saturate at the ends of their type.
template <typename T>
HWY_INLINE void store_ints(Ints values, T* samples) {
  const hn::Rebind<T, IntTag> narrow;
  hn::StoreU(hn::DemoteTo(narrow, values), narrow, samples);
}

// Stores the low three bytes of each lane, and does not touch the fourth. See Plane::exclusive.
HWY_INLINE void store_three_of_four_bytes(Ints pixels, std::byte* bytes) {
  std::int32_t lanes[kLanes];
  hn::StoreU(pixels, kInt, lanes);
  for (int i = 0; i < kLanes; ++i) std::memcpy(bytes + 4 * i, &lanes[i], 3);
}

template <int kStep, bool kWrites, typename Visit>
HWY_INLINE void visit_interleaved(const Frame& frame, int y, const Visit& visit) {
  const bool red_first = frame.planes[0].data < frame.planes[2].data;
  const bool exclusive = frame.planes[0].exclusive;
  const auto block = [=](std::byte* bytes, int x) HWY_ATTR {
    if constexpr (kStep == 4) {
      auto* words = reinterpret_cast<std::int32_t*>(bytes);
      const Ints pixels = hn::LoadU(kInt, words);
      const Ints byte = hn::Set(kInt, 0xFF);
      const int red = red_first ? 0 : 16;
      Rgb rgb{hn::ShiftRightSame(pixels, red) & byte, hn::ShiftRight<8>(pixels) & byte,
              hn::ShiftRightSame(pixels, 16 - red) & byte};
      visit(rgb, x);
      if constexpr (kWrites) {
        const Ints colours = hn::ShiftLeftSame(rgb.red, red) | hn::ShiftLeft<8>(rgb.green) |
                             hn::ShiftLeftSame(rgb.blue, 16 - red);
        if (exclusive) {
          hn::StoreU(hn::AndNot(hn::Set(kInt, 0xFFFFFF), pixels) | colours, kInt, words);
        } else {
          store_three_of_four_bytes(colours, bytes);
        }
      }
    } else {
      const hn::Rebind<std::uint8_t, IntTag> tag;
      auto* triples = reinterpret_cast<std::uint8_t*>(bytes);
      hn::Vec<decltype(tag)> parts[3];
      hn::LoadInterleaved3(tag, triples, parts[0], parts[1], parts[2]);
      Rgb rgb{hn::PromoteTo(kInt, parts[0]), hn::PromoteTo(kInt, parts[1]),
              hn::PromoteTo(kInt, parts[2])};
      if (!red_first) std::swap(rgb.red, rgb.blue);
      visit(rgb, x);
      if (!red_first) std::swap(rgb.red, rgb.blue);
      if constexpr (kWrites) {
        hn::StoreInterleaved3(hn::DemoteTo(tag, rgb.red), hn::DemoteTo(tag, rgb.green),
                              hn::DemoteTo(tag, rgb.blue), tag, triples);
      }
    }
  };
  for_each_block<kLanes, kStep, 3, kWrites>(frame.planes[red_first ? 0 : 2].row(y), frame.width(),
                                            block);
}

template <typename T, bool kWrites, typename Visit>
HWY_INLINE void visit_planes(const Frame& frame, int y, const Visit& visit) {
  constexpr int kRun = 1024;
  alignas(kCacheLine) T samples[3][kRun] = {};
  for (int left = 0; left < frame.width(); left += kRun) {
    const Rect run{left, y, std::min(left + kRun, frame.width()), y + 1};
    for (int c = 0; c < 3; ++c) unpack_row(frame.planes[c].cropped(run), 0, samples[c]);
    for (int i = 0; i < run.width(); i += kLanes) {
      Rgb rgb{load_ints(samples[0] + i), load_ints(samples[1] + i), load_ints(samples[2] + i)};
      visit(rgb, left + i);
      if constexpr (kWrites) {
        store_ints(rgb.red, samples[0] + i);
        store_ints(rgb.green, samples[1] + i);
        store_ints(rgb.blue, samples[2] + i);
      }
    }
    for (int c = 0; c < 3 && kWrites; ++c) pack_row(samples[c], frame.planes[c].cropped(run), 0);
  }
}

// Calls visit(rgb, x). If it writes, it must leave the channels between 0 and white.
template <typename T, bool kWrites, typename Visit>
HWY_INLINE void visit_rgb_row(const Frame& frame, int y, const Visit& visit) {
  if constexpr (sizeof(T) == 1) {
    if (are_interleaved_bytes(frame.planes)) {
      if (frame.planes[0].step == 3) return visit_interleaved<3, kWrites>(frame, y, visit);
      return visit_interleaved<4, kWrites>(frame, y, visit);
    }
  }
  visit_planes<T, kWrites>(frame, y, visit);
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
