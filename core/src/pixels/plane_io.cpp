#include "pixels/plane_io.h"

#include <bit>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pixels/plane_io.cpp"
#include <hwy/foreach_target.h>

#include "pixels/packed_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// A packed sample is the low part of a word that is as long as the step.
template <typename Word>
using WordTag = hn::CappedTag<Word, 32 / sizeof(Word)>;
static_assert(std::endian::native == std::endian::little);

template <typename Word>
HWY_INLINE auto load_words(const std::byte* bytes) {
  return hn::LoadU(WordTag<Word>(), reinterpret_cast<const Word*>(bytes));
}

template <typename Word>
void unpack_words(std::byte* packed, int width, std::uint8_t* samples) {
  const hn::RebindToSigned<WordTag<Word>> wide;
  const hn::Rebind<std::uint8_t, WordTag<Word>> narrow;
  for_each_block<hn::MaxLanes(narrow), sizeof(Word), 1, false>(
      packed, width, [&](const std::byte* bytes, int x) HWY_ATTR {
        // Not TruncateTo, which gives wrong lanes on AVX-512 in Highway 1.0.3.
        const auto words = hn::BitCast(wide, load_words<Word>(bytes));
        hn::StoreU(hn::DemoteTo(narrow, words & hn::Set(wide, 0xFF)), narrow, samples + x);
      });
}

template <typename Word>
void pack_words(const std::uint8_t* samples, int width, std::byte* packed) {
  const WordTag<Word> wide;
  const hn::Rebind<std::uint8_t, WordTag<Word>> narrow;
  for_each_block<hn::MaxLanes(narrow), sizeof(Word), 1, true>(
      packed, width, [&](std::byte* bytes, int x) HWY_ATTR {
        const auto others = hn::AndNot(hn::Set(wide, 0xFF), load_words<Word>(bytes));
        hn::StoreU(others | hn::PromoteTo(wide, hn::LoadU(narrow, samples + x)), wide,
                   reinterpret_cast<Word*>(bytes));
      });
}

template <typename T>
void unpack_row(const Plane& plane, int y, T* HWY_RESTRICT samples) {
  std::byte* packed = plane.row(y);
  const int width = plane.width;
  const std::ptrdiff_t step = plane.step;
  if (step == sizeof(T)) {
    std::memcpy(samples, packed, width * sizeof(T));
    return;
  }
  if constexpr (sizeof(T) == 1) {
    if (step == 2) return unpack_words<std::uint16_t>(packed, width, samples);
    if (step == 4) return unpack_words<std::uint32_t>(packed, width, samples);
  }
  for (int x = 0; x < width; ++x) std::memcpy(samples + x, packed + x * step, sizeof(T));
}

void drop_unused_bits(const Plane& plane, std::uint16_t* samples) {
  const WordTag<std::uint16_t> tag;
  const auto white = hn::Set(tag, static_cast<std::uint16_t>(plane.max_value()));
  const int shift = plane.shift;
  for (int x = 0, width = plane.width; x < width; x += static_cast<int>(hn::MaxLanes(tag))) {
    hn::StoreU(hn::Min(hn::ShiftRightSame(hn::LoadU(tag, samples + x), shift), white), tag,
               samples + x);
  }
}

template <typename T>
void pack_row(const T* HWY_RESTRICT samples, const Plane& plane, int y) {
  std::byte* packed = plane.row(y);
  const int width = plane.width;
  if constexpr (sizeof(T) == 1) {
    if (plane.step == 2) return pack_words<std::uint16_t>(samples, width, packed);
    if (plane.step == 4) return pack_words<std::uint32_t>(samples, width, packed);
  }
  const int shift = plane.shift;
  const auto pack = [&](auto step) HWY_ATTR {
    for (std::ptrdiff_t x = 0; x < width; ++x) {
      T sample = samples[x];
      if constexpr (std::is_same_v<T, std::uint16_t>) sample = static_cast<T>(sample << shift);
      std::memcpy(packed + x * step, &sample, sizeof(T));
    }
  };
  if (plane.step == sizeof(T)) return pack(std::integral_constant<int, sizeof(T)>());
  pack(plane.step);
}

}  // namespace

void unpack(const Plane& plane, Image& image, Team& team) {
  for_sample_type(plane.type, [&]<typename T>(T) HWY_ATTR {
    fill_and_measure<T>(image, team, [&](int y) HWY_ATTR {
      unpack_row(plane, y, image.row<T>(y));
      if constexpr (std::is_same_v<T, std::uint16_t>) {
        if (plane.bits < 16) drop_unused_bits(plane, image.row<T>(y));
      }
    });
  });
}

void measure(Image& image, Team& team) {
  for_sample_type(image.type, [&]<typename T>(T)
                                  HWY_ATTR { fill_and_measure<T>(image, team, [](int /*y*/) {}); });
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
  if (image.data != plane.data) HWY_DYNAMIC_DISPATCH(pack)(image, plane, team);
}

}  // namespace fbl
#endif
