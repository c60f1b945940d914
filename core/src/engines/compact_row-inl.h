// A row of pixels as the `sat` engine sees it in 16-bit lanes.
#if defined(FBL_ENGINES_COMPACT_ROW_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_COMPACT_ROW_INL_H
#undef FBL_ENGINES_COMPACT_ROW_INL_H
#else
#define FBL_ENGINES_COMPACT_ROW_INL_H
#endif

#include "base/simd-inl.h"
#include "plan/compact_sat_plan.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

using ShortTag = hn::CappedTag<std::uint16_t, kCacheLine / sizeof(std::uint16_t)>;
using Shorts = hn::Vec<ShortTag>;
inline constexpr ShortTag kShort;
inline constexpr hn::RebindToSigned<ShortTag> kSignedShort;
using SignedShorts = hn::Vec<decltype(kSignedShort)>;
inline constexpr int kShortLanes = static_cast<int>(hn::MaxLanes(kShort));

// indices[i]. Beside 512-bit loads, it is faster to load a few at once and take them apart.
HWY_INLINE std::ptrdiff_t index_at(const std::uint16_t* indices, int i) {
#if HWY_TARGET == HWY_AVX3
  std::uint64_t some = 0;
  constexpr int kAtOnce = sizeof some / sizeof *indices;
  std::memcpy(&some, indices + (i - i % kAtOnce), sizeof some);
  asm("" : "+r"(some));  // Or GCC narrows the load again.
  return static_cast<std::uint16_t>(some >> (16 * (i % kAtOnce)));
#else
  return indices[i];
#endif
}

// Calls use(i, levels) for the vectors of levels that cover `count` pixels from (x, y).
template <typename Use>
HWY_INLINE void for_levels(const CompactSatPlan& plan, const Image& picture, int x, int y,
                           std::ptrdiff_t count, const Use& use) {
  if (picture.type == SampleType::kU8) {
    const std::uint8_t* samples = picture.row<std::uint8_t>(y) + x;
    HWY_UNROLL(2)
    for (std::ptrdiff_t i = 0; i < count; i += kShortLanes) {
      use(i, hn::PromoteTo(kShort, hn::LoadU(hn::Rebind<std::uint8_t, ShortTag>(), samples + i)));
    }
    return;
  }
  // A row's padding may hold anything.
  const Shorts last = hn::Set(kShort, static_cast<std::uint16_t>(plan.levels() - 1));
  const std::uint16_t* samples = picture.row<std::uint16_t>(y) + x;
  const int dropped = plan.dropped_bits;
  for (std::ptrdiff_t i = 0; i < count; i += kShortLanes) {
    use(i, hn::Min(hn::ShiftRightSame(hn::LoadU(kShort, samples + i), dropped), last));
  }
}

// A tile's pixels from (x, y), and the rows of nodes that they lie between.
struct CompactRow {
  // Read-outs work in runs of up to so many pixels, and past the row's end to finish one.
  static constexpr int kLongestRun = 48;
  static constexpr int kCapacity = CompactSatPlan::kMaxTileWidth + kLongestRun;

  const Image& picture;
  int x;
  int y;
  int width;
  const std::int16_t* above;
  const std::int16_t* below;
  int down;               // How far the row lies between them, in units of 2^-14.
  std::uint16_t* starts;  // For each pixel: the first slice of its window,
  std::uint16_t* tables;  // and where its weights lie.

  // The nodes at this row, from slice i. They get half their scale, which leaves room for the
  // interpolation across.
  [[nodiscard]] HWY_INLINE SignedShorts slices(std::ptrdiff_t i) const {
    const auto share = [i](const std::int16_t* nodes, int weight) HWY_ATTR {
      return hn::MulFixedPoint15(hn::LoadU(kSignedShort, nodes + i),
                                 hn::Set(kSignedShort, static_cast<std::int16_t>(weight)));
    };
    return share(above, 16384 - down) + share(below, down);
  }

  // Fills in the starts, counted from origins(i), and the tables.
  template <typename Origins>
  HWY_NOINLINE void locate(const CompactSatPlan& plan, const Origins origins) const {
    static_assert(2 * kSliceGroup == 1 << 4);
    const Shorts scale = hn::Set(kShort, plan.slice_scale);
    const int fraction_bits = plan.fraction_bits;
    std::uint16_t* HWY_RESTRICT firsts = starts;
    std::uint16_t* HWY_RESTRICT rows = tables;
    for_levels(plan, picture, x, y, width, [=](std::ptrdiff_t i, Shorts levels) HWY_ATTR {
      const Shorts first = hn::ShiftRightSame(hn::MulHigh(levels, scale), fraction_bits);
      hn::Store(first + origins(i), kShort, firsts + i);
      hn::Store(hn::ShiftLeft<4>(levels), kShort, rows + i);
    });
  }
};

// The divisor is made odd, so that it is never zero.
HWY_INLINE Floats ratio(Ints dividend, Ints divisor) {
  return hn::ConvertTo(kFloat, dividend) / hn::ConvertTo(kFloat, divisor | hn::Set(kInt, 1));
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
