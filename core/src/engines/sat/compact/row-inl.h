// A row of pixels as the `sat` engine sees it in 16-bit lanes.
#if defined(FBL_ENGINES_SAT_COMPACT_ROW_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_COMPACT_ROW_INL_H
#undef FBL_ENGINES_SAT_COMPACT_ROW_INL_H
#else
#define FBL_ENGINES_SAT_COMPACT_ROW_INL_H
#endif

#include "base/simd-inl.h"
#include "engines/sat/compact/plan.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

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
  static constexpr int kApart = 1 << 14;

  const Image& picture;
  int x;
  int y;
  int width;
  const std::int16_t* above;
  const std::int16_t* below;
  int down;  // From the nodes above, which are kApart from those below.

  // From the nodes of the weight to those of a target, or 0. A read-out gives the target's means,
  // or else the picture's changes.
  std::ptrdiff_t to_target;
};

// Calls `function` with the cell's side and with `target`, as constants.
template <typename Function>
HWY_INLINE void with_cell(const CompactSatPlan& plan, bool target, const Function& function) {
  if (target) {
    with_constant<2, 3, CompactSatPlan::kMaxTargetCell>(
        plan.cell, [&](auto cell) HWY_ATTR { function(cell, std::true_type()); });
  } else {
    with_constant<2, 3, 4, 6, 8, CompactSatPlan::kMaxCell>(
        plan.cell, [&](auto cell) HWY_ATTR { function(cell, std::false_type()); });
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
