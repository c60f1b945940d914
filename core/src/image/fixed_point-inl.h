// Rows of 8-bit video in 16-bit lanes, as levels with eight fractional bits.
#if defined(FBL_IMAGE_FIXED_POINT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_IMAGE_FIXED_POINT_INL_H
#undef FBL_IMAGE_FIXED_POINT_INL_H
#else
#define FBL_IMAGE_FIXED_POINT_INL_H
#endif

#include "image/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

inline constexpr hn::Rebind<std::uint8_t, ShortTag> kNarrowBytes;

HWY_INLINE Shorts all_shorts(int value) {
  return hn::Set(kShort, static_cast<std::uint16_t>(value));
}

// As for_sample_type, for an image that suits fixed point.
template <typename Function>
HWY_INLINE void for_integer_type(SampleType type, const Function& function) {
  if (type == SampleType::kU8) return function(std::uint8_t{});
  return function(std::uint16_t{});
}

HWY_INLINE Shorts load_fixed(const std::uint16_t* samples) { return hn::LoadU(kShort, samples); }
HWY_INLINE Shorts load_fixed(const std::uint8_t* samples) {
  return hn::ShiftLeft<8>(hn::PromoteTo(kShort, hn::LoadU(kNarrowBytes, samples)));
}

// These write no more than `count` samples. Bytes are rounded.
HWY_INLINE void store_fixed(Shorts values, int count, std::uint16_t* samples) {
  store_first(values, count, samples);
}
HWY_INLINE void store_fixed(Shorts values, int count, std::uint8_t* samples) {
  const Shorts levels = hn::ShiftRight<8>(hn::SaturatedAdd(values, all_shorts(128)));
  store_first(hn::DemoteTo(kNarrowBytes, hn::BitCast(kSignedShort, levels)), count, samples);
}

// Fills a row of 16-bit factors, of which each two neighbours are equal. factors(i) gives them from
// pair i on, from 0 to 65535. Maps of gains change so slowly that this is fine enough.
template <typename Factors>
HWY_INLINE void store_twice(std::uint16_t* row, int width, const Factors& factors) {
  for (std::ptrdiff_t i = 0; 2 * i < width; i += kLanes) {
    const Ints once = round_to_ints(factors(i));
    const Ints twice = once | hn::ShiftLeft<16>(once);
    std::memcpy(row + 2 * i, static_cast<const void*>(&twice), sizeof twice);
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
