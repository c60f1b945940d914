// Last stage of the `sat` engine in 16-bit lanes: each pixel weighs the slices of the nodes around
// it, as in ReadOut.
#if defined(FBL_ENGINES_SAT_COMPACT_READ_OUT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_COMPACT_READ_OUT_INL_H
#undef FBL_ENGINES_SAT_COMPACT_READ_OUT_INL_H
#else
#define FBL_ENGINES_SAT_COMPACT_READ_OUT_INL_H
#endif

#include <algorithm>

#include "engines/sat/compact/row-inl.h"
#include "engines/sat/compact/x86/loads_avx-inl.h"
#include "engines/sat/slice_groups-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

class CompactReadOut {
 public:
  CompactReadOut(const CompactSatPlan& plan, int max_cells, Arena& arena)
      : plan_(plan),
        set_size_(round_up((max_cells + 1) * plan.node_size, kShortLanes)),
        nodes_(arena.take<std::int16_t>(set_size_ * (plan.targets > 0 ? 2 : 1))),
        origins_(arena.take<std::uint16_t>(CompactRow::kCapacity)),
        starts_(arena.take<std::uint16_t>(CompactRow::kCapacity)),
        tables_(arena.take<std::uint16_t>(CompactRow::kCapacity)),
        sums_(arena.take<std::int32_t>(std::size_t{2} * CompactRow::kCapacity)) {}

  void start(int width) {
    std::fill_n(starts_ + width, CompactRow::kLongestRun, 0);
    std::fill_n(tables_ + width, CompactRow::kLongestRun, 0);
    for (int x = 0; x < round_up(width + kRun, kShortLanes); ++x) {
      origins_[x] =
          static_cast<std::uint16_t>(std::min(x, width - 1) / plan_.cell * plan_.node_size);
    }
  }

  void find_changes(const CompactRow& row, float* changes) {
    const bool of_target = row.to_target != 0;
    interpolate(row, 0, nodes_);
    if (of_target) interpolate(row, row.to_target, nodes_ + set_size_);
    locate(row);
    with_cell(plan_, of_target,
              [&](auto cell, auto target) HWY_ATTR { weigh<cell, target>(row.width); });
    divide(row.width, of_target ? 255 : plan_.spacing, changes);
  }

 private:
  static constexpr int kRun = 24;  // Pixels: a multiple of every cell, and of a group.
  using WindowTag = hn::CappedTag<std::int16_t, 2 * kSliceGroup>;
  using SumTag = hn::RebindToSigned<GroupTag>;
  using Window = hn::Vec<WindowTag>;
  using Sums = hn::Vec<SumTag>;
  static constexpr WindowTag kWindow{};
  static constexpr SumTag kSum{};

  // The nodes at this row get half their scale, which leaves room for the interpolation across.
  HWY_NOINLINE void interpolate(const CompactRow row, std::ptrdiff_t offset,
                                std::int16_t* HWY_RESTRICT nodes) const {
    const std::ptrdiff_t count =
        (divide_up(row.width, plan_.cell) + std::ptrdiff_t{1}) * plan_.node_size;
    HWY_UNROLL(4)
    for (std::ptrdiff_t i = 0; i < count; i += kShortLanes) {
      const auto share = [i](const std::int16_t* slices, int weight) HWY_ATTR {
        return hn::MulFixedPoint15(hn::LoadU(kSignedShort, slices + i),
                                   hn::Set(kSignedShort, static_cast<std::int16_t>(weight)));
      };
      hn::Store(share(row.above + offset, CompactRow::kApart - row.down) +
                    share(row.below + offset, row.down),
                kSignedShort, nodes + i);
    }
  }

  HWY_NOINLINE void locate(const CompactRow& row) {
    static_assert(2 * kSliceGroup == 1 << 4);
    const Shorts scale = hn::Set(kShort, plan_.slice_scale);
    const int fraction_bits = plan_.fraction_bits;
    const std::uint16_t* origins = origins_;
    std::uint16_t* HWY_RESTRICT starts = starts_;
    std::uint16_t* HWY_RESTRICT tables = tables_;
    for_levels(plan_, row.picture, row.x, row.y, row.width,
               [=](std::ptrdiff_t x, Shorts levels) HWY_ATTR {
                 const Shorts first = hn::ShiftRightSame(hn::MulHigh(levels, scale), fraction_bits);
                 hn::Store(first + hn::Load(kShort, origins + x), kShort, starts + x);
                 hn::Store(hn::ShiftLeft<4>(levels), kShort, tables + x);
               });
  }

  // U.H and W.H for each pixel: the engine's largest cost. Only the ratios of a pixel's slices
  // matter, so it takes its nearer node whole and a constant share of the other.
  template <int kCell, bool kTarget>
  HWY_NOINLINE void weigh(int width) {
    const std::int16_t* left_nodes = nodes_;
    const std::int16_t* right_nodes = nodes_ + plan_.node_size;
    const std::ptrdiff_t to_target = set_size_;
    const std::int16_t* weights = plan_.weights.data();
    const std::uint16_t* starts = starts_;
    const std::uint16_t* tables = tables_;
    std::int32_t* HWY_RESTRICT sums = sums_;
    // Parts of the dot product of pixel i's slices from k with its table from `entry`.
    const auto products = [&](int i, int k, int entry) HWY_ATTR {
      const int to_left = 2 * (i % kCell) + 1;
      const int to_right = 2 * kCell - to_left;
      const int share = 32767 * std::min(to_left, to_right) / std::max(to_left, to_right);
      const auto slices = [&](const std::int16_t* nodes) HWY_ATTR {
        return window<kTarget>(nodes + starts[i] + k, to_target, entry);
      };
      const Window near = slices(to_left < to_right ? left_nodes : right_nodes);
      const Window far = slices(to_left < to_right ? right_nodes : left_nodes);
      return multiply_pairs(
          near + hn::MulFixedPoint15(far, hn::Set(kWindow, static_cast<std::int16_t>(share))),
          hn::Load(kWindow, weights + tables[i] + entry));
    };
    for (int left = width; left > 0; left -= kRun, starts += kRun, tables += kRun) {
#if FBL_AVX
      // The window is in both halves of the vector, against U in one and W in the other.
      HWY_UNROLL(6)
      for (int first = 0; first < kRun; first += kBlockLanes, sums += kGroupLanes) {
        hn::Store(block_sums([&](int i) HWY_ATTR { return products(i, 0, 0); }, first), kSum, sums);
      }
#else
      HWY_UNROLL(6)
      for (int first = 0; first < kRun; first += kLanes) {
        for (int table = 0; table <= kSliceGroup; table += kSliceGroup, sums += kLanes) {
          const auto dot = [&](int i) HWY_ATTR {
            Sums sum = products(i, 0, table);
            for (int k = kShortLanes; k < kSliceGroup; k += kShortLanes)
              sum += products(i, k, table + k);
            return sum;
          };
          hn::Store(block_sums(dot, first), kSum, sums);
        }
      }
#endif
    }
  }

  // A loop of its own, since the division's latency would stall the one above.
  HWY_NOINLINE void divide(std::ptrdiff_t width, float unit, float* HWY_RESTRICT changes) const {
    const std::int32_t* sums = sums_;
    for (std::ptrdiff_t x = 0; x < width; x += kLanes) {
      // Made odd, so that it is never zero.
      const Ints divisor = load_blocks<0>(kInt, sums + 2 * x) | hn::Set(kInt, 1);
      const Floats dividend = hn::ConvertTo(kFloat, load_blocks<1>(kInt, sums + 2 * x));
      hn::Store(dividend / hn::ConvertTo(kFloat, divisor) * all(unit), kFloat, changes + x);
    }
  }

  // The slices that go with that entry of a table. Against its second window are the target's.
  template <bool kTarget>
  static HWY_INLINE Window window(const std::int16_t* slices, std::ptrdiff_t to_target,
                                  [[maybe_unused]] int entry) {
#if FBL_AVX
    const hn::Half<WindowTag> half;
    return kTarget
               ? hn::Combine(kWindow, hn::LoadU(half, slices + to_target), hn::LoadU(half, slices))
               : load_window_twice(slices);
#else
    return hn::LoadU(kWindow, slices + (kTarget && entry >= kSliceGroup ? to_target : 0));
#endif
  }

  // Each product is added into one of the lanes.
  static HWY_INLINE Sums multiply_pairs(Window a, Window b) {
#if HWY_TARGET == HWY_SCALAR
    return hn::PromoteTo(kSum, a) * hn::PromoteTo(kSum, b);
#else
    Sums others = hn::Zero(kSum);
    const Sums some = hn::ReorderWidenMulAccumulate(kSum, a, b, hn::Zero(kSum), others);
    return some + others;
#endif
  }

  const CompactSatPlan& plan_;
  std::ptrdiff_t set_size_;
  std::int16_t* nodes_;     // The weight's, and then a target's.
  std::uint16_t* origins_;  // For each pixel: its left node,
  std::uint16_t* starts_;   // the first slice of its window,
  std::uint16_t* tables_;   // and where its weights lie.
  std::int32_t* sums_;      // A block of divisors, then one of dividends, and so on.
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
