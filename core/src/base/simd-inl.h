// Vector types and conversions that all kernels share. Compiled once for each SIMD target.
#if defined(FBL_BASE_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_BASE_SIMD_INL_H
#undef FBL_BASE_SIMD_INL_H
#else
#define FBL_BASE_SIMD_INL_H
#endif

#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include <array>
#include <cstdint>
#include <cstring>
#include <type_traits>

#include "base/memory.h"
#include "base/x86/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// The widest vectors, for work along a row.
using FloatTag = hn::CappedTag<float, kCacheLine / sizeof(float)>;
using IntTag = hn::RebindToSigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Ints = hn::Vec<IntTag>;
inline constexpr FloatTag kFloat;
inline constexpr IntTag kInt;
inline constexpr int kLanes = static_cast<int>(hn::MaxLanes(kFloat));

using ShortTag = hn::CappedTag<std::uint16_t, kCacheLine / sizeof(std::uint16_t)>;
using Shorts = hn::Vec<ShortTag>;
inline constexpr ShortTag kShort;
inline constexpr hn::RebindToSigned<ShortTag> kSignedShort;
using SignedShorts = hn::Vec<decltype(kSignedShort)>;
inline constexpr int kShortLanes = static_cast<int>(hn::MaxLanes(kShort));

HWY_INLINE Floats all(float value) { return hn::Set(kFloat, value); }

template <typename Vector>
HWY_INLINE auto to_floats(Vector samples) {
  const hn::Rebind<float, hn::DFromV<Vector>> tag;
  if constexpr (std::is_same_v<hn::TFromV<Vector>, float>) {
    return samples;
  } else {
    return hn::ConvertTo(tag, hn::PromoteTo(hn::RebindToSigned<decltype(tag)>(), samples));
  }
}

template <typename T, typename Tag = FloatTag>
HWY_INLINE hn::Vec<Tag> load_floats(const T* samples, Tag /*tag*/ = {}) {
  return to_floats(hn::LoadU(hn::Rebind<T, Tag>(), samples));
}

#if !FBL_X86
// To the nearest integer, for values that are known to fit. Highway's own also saturates.
template <typename Vector>
HWY_INLINE auto round_to_ints(Vector values) {
  return hn::NearestInt(values);
}

// Forces a running sum into a register here. Otherwise GCC on x86 regroups long sums of integers
// and spills their addresses, which doubles the work.
template <typename Vector>
HWY_INLINE void settle(Vector& /*sum*/) {}

HWY_INLINE void prefetch_to_write(const std::byte* address) { __builtin_prefetch(address, 1); }
#endif

// Integer samples are rounded, and saturate at the ends of their type.
template <typename T>
HWY_INLINE auto to_samples(Floats values) {
  if constexpr (std::is_same_v<T, float>) {
    return values;
  } else {
    return hn::DemoteTo(hn::Rebind<T, FloatTag>(), round_to_ints(values));
  }
}

template <typename T>
HWY_INLINE void store_samples(Floats values, T* samples) {
  hn::StoreU(to_samples<T>(values), hn::Rebind<T, FloatTag>(), samples);
}

// Stores values(x) at row + x for x = 0, kLanes, ..., and writes exactly `count` samples.
template <typename T, typename Values>
HWY_INLINE void store_row(T* row, int count, const Values& values) {
  int x = 0;
  for (; x + kLanes <= count; x += kLanes) store_samples(values(x), row + x);
  if (x >= count) return;
  T tail[kLanes];
  store_samples(values(x), tail);
  std::memcpy(row + x, tail, (count - x) * sizeof(T));
}

// Gives the address back, but keeps GCC from splitting it into a base and an index again. It would
// then hold an index in a register for every constant offset, and run out of registers.
template <typename T>
HWY_INLINE T* opaque(T* address) {
  asm("" : "+r"(address));
  return address;
}

// A factor from 0 to under 1, as MulFixedPoint15 takes it.
constexpr std::int16_t to_fixed_point(float factor) {
  return static_cast<std::int16_t>(factor * 32768);
}

// Gives values * factor + addend in 16-bit lanes, rounded. Only signed lanes have a multiplication
// that rounds, so it takes 32768 from unsigned values, and adds back what that makes.
template <typename Vector>
HWY_INLINE Vector scale_words(Vector values, bool is_signed, std::int16_t factor, int addend = 0) {
  const hn::DFromV<Vector> tag;
  const hn::RebindToSigned<decltype(tag)> words;
  const auto centred = hn::BitCast(words, values ^ hn::Set(tag, is_signed ? 0 : 0x8000));
  return hn::BitCast(tag, hn::MulFixedPoint15(centred, hn::Set(words, factor))) +
         hn::Set(tag, static_cast<std::uint16_t>((is_signed ? 0 : factor) + addend));
}

// Stores a vector, or only its first `count` lanes if it has more.
template <typename Vector, typename T>
HWY_INLINE void store_first(Vector values, std::ptrdiff_t count, T* row) {
  const hn::DFromV<Vector> tag;
  constexpr auto kCount = static_cast<std::ptrdiff_t>(hn::MaxLanes(tag));
  if (HWY_LIKELY(count >= kCount)) return hn::StoreU(values, tag, row);
  T lanes[kCount];
  hn::StoreU(values, tag, lanes);
  std::memcpy(row, lanes, count * sizeof(T));
}

// Calls `function` with whichever of the constants equals `value`. One must: skipping the work
// would give a wrong picture, and kernels cannot throw, so any other value ends the process.
template <int... kValues, typename Function>
HWY_INLINE void with_constant(int value, const Function& function) {
  if (HWY_UNLIKELY(((value != kValues) && ...))) HWY_ABORT("no kernel was compiled for %d", value);
  ((value == kValues ? function(std::integral_constant<int, kValues>()) : void()), ...);
}

// For the body of an unrolled loop, in place of HWY_ATTR. GCC would not inline a large one, and the
// vectors that it captures would go through memory.
#define FBL_UNROLLED HWY_ATTR __attribute__((always_inline))

// Calls `function` with each constant below kCount.
template <int kCount, typename Function>
HWY_INLINE void for_constants(const Function& function) {
  if constexpr (kCount > 0) {
    for_constants<kCount - 1>(function);
    function(std::integral_constant<int, kCount - 1>());
  }
}

// The numbers of the chosen lanes, and then zeros or others. Before AVX-512, Highway's Compress
// copies its whole table to the stack for each call, at least in 1.0.3.
HWY_INLINE Ints lanes_of(hn::Mask<IntTag> chosen) {
#if FBL_AVX512
  return hn::Compress(hn::Iota(kInt, 0), chosen);
#else
  static constexpr auto kLists = [] {
    std::array<std::array<std::uint8_t, kLanes>, 1 << kLanes> lists{};
    for (unsigned bits = 0; bits < lists.size(); ++bits) {
      for (std::uint8_t lane = 0, count = 0; lane < kLanes; ++lane) {
        if ((bits >> lane & 1) != 0) lists[bits][count++] = lane;
      }
    }
    return lists;
  }();
  std::uint8_t bits[8];
  hn::StoreMaskBits(kInt, chosen, bits);
  return hn::PromoteTo(kInt, hn::LoadU(hn::Rebind<std::uint8_t, IntTag>(), kLists[bits[0]].data()));
#endif
}

inline constexpr int kBlockLanes = kLanes < 4 ? kLanes : 4;

// Lane i of each 128-bit block is the sum of that block of part(first + i). Lanes have 32 bits.
template <typename Part>
HWY_INLINE auto block_sums(const Part& part, int first = 0) {
#if HWY_TARGET == HWY_SCALAR
  return part(first);
#else
  const hn::DFromV<decltype(part(0))> tag;
  const hn::Repartition<std::uint64_t, decltype(tag)> wide;
  const auto pair_sums = [&](int i) HWY_ATTR {
    const auto a = part(i);
    const auto b = part(i + 1);
    return hn::BitCast(wide, hn::InterleaveLower(tag, a, b) + hn::InterleaveUpper(tag, a, b));
  };
  const auto ab = pair_sums(first);
  const auto cd = pair_sums(first + 2);
  return hn::BitCast(tag, hn::InterleaveLower(wide, ab, cd)) +
         hn::BitCast(tag, hn::InterleaveUpper(wide, ab, cd));
#endif
}

// 2^x within 1.1e-4 of itself, for x from -126 to 126.
HWY_INLINE Floats fast_exp2(Floats x) {
  const Ints whole = round_to_ints(x);
  const Floats rest = x - hn::ConvertTo(kFloat, whole);
  Floats power = hn::MulAdd(rest, all(0.0550089F), all(0.2422110F));
  power = hn::MulAdd(rest, power, all(0.6932829F));
  power = hn::MulAdd(rest, power, all(1));
  return hn::BitCast(kFloat, hn::BitCast(kInt, power) + hn::ShiftLeft<23>(whole));
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
