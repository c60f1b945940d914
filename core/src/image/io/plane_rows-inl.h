// One row of a plane, from the caller's layout to adjacent samples and back.
#if defined(FBL_IMAGE_IO_PLANE_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_IMAGE_IO_PLANE_ROWS_INL_H
#undef FBL_IMAGE_IO_PLANE_ROWS_INL_H
#else
#define FBL_IMAGE_IO_PLANE_ROWS_INL_H
#endif

#include <bit>
#include <cstdint>
#include <cstring>

#include "image/io/packed_rows-inl.h"
#include "image/samples-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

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

// Rewrites the other bytes of each word too. See Plane::exclusive.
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

using TripleTag = hn::CappedTag<std::uint8_t, 32>;

inline void unpack_triples(std::byte* packed, int width, std::uint8_t* samples) {
  for_each_block<hn::MaxLanes(TripleTag()), 3, 1, false>(
      packed, width, [&](const std::byte* bytes, int x) HWY_ATTR {
        hn::Vec<TripleTag> parts[3];
        hn::LoadInterleaved3(TripleTag(), reinterpret_cast<const std::uint8_t*>(bytes), parts[0],
                             parts[1], parts[2]);
        hn::StoreU(parts[0], TripleTag(), samples + x);
      });
}

template <typename T>
void copy_row_out(const Plane& plane, int y, T* HWY_RESTRICT samples) {
  std::byte* packed = plane.row(y);
  const int width = plane.width;
  const std::ptrdiff_t step = plane.step;
  if (step == sizeof(T)) {
    std::memcpy(samples, packed, width * sizeof(T));
    return;
  }
  if constexpr (sizeof(T) == 1) {
    if (step == 2) return unpack_words<std::uint16_t>(packed, width, samples);
    if (step == 3) return unpack_triples(packed, width, samples);
    if (step == 4) return unpack_words<std::uint32_t>(packed, width, samples);
  }
  for (int x = 0; x < width; ++x) std::memcpy(samples + x, packed + x * step, sizeof(T));
}

inline void drop_unused_bits(const Plane& plane, std::uint16_t* samples) {
  const WordTag<std::uint16_t> tag;
  const auto white = hn::Set(tag, static_cast<std::uint16_t>(plane.max_value()));
  const int shift = plane.shift;
  for (int x = 0, width = plane.width; x < width; x += static_cast<int>(hn::MaxLanes(tag))) {
    hn::StoreU(hn::Min(hn::ShiftRightSame(hn::LoadU(tag, samples + x), shift), white), tag,
               samples + x);
  }
}

// `samples` needs a row's padding. Those above the plane's bit depth become white.
template <typename T>
void unpack_row(const Plane& plane, int y, T* HWY_RESTRICT samples) {
  copy_row_out(plane, y, samples);
  if constexpr (std::is_same_v<T, std::uint16_t>) {
    if (plane.bits < 16) drop_unused_bits(plane, samples);
  }
}

template <typename T>
void pack_row(const T* HWY_RESTRICT samples, const Plane& plane, int y) {
  std::byte* packed = plane.row(y);
  const int width = plane.width;
  if constexpr (sizeof(T) == 1) {
    if (plane.exclusive && plane.step == 2)
      return pack_words<std::uint16_t>(samples, width, packed);
    if (plane.exclusive && plane.step == 4)
      return pack_words<std::uint32_t>(samples, width, packed);
  }
  const int shift = plane.shift;
  const auto pack = [&](auto step) HWY_ATTR {
    HWY_UNROLL(4)
    for (std::ptrdiff_t x = 0; x < width; ++x) {
      T sample = samples[x];
      if constexpr (std::is_same_v<T, std::uint16_t>) sample = static_cast<T>(sample << shift);
      std::memcpy(packed + x * step, &sample, sizeof(T));
    }
  };
  if (plane.step == sizeof(T)) return pack(std::integral_constant<int, sizeof(T)>());
  pack(plane.step);
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
