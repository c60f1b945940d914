// Step 2 of LookupPlan: the spatial kernel's boxes, from a summed-area table of each slice.
#if defined(FBL_ENGINES_SAT_LOOKUP_BOX_BLUR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_LOOKUP_BOX_BLUR_INL_H
#undef FBL_ENGINES_SAT_LOOKUP_BOX_BLUR_INL_H
#else
#define FBL_ENGINES_SAT_LOOKUP_BOX_BLUR_INL_H
#endif

#include <algorithm>
#include <array>

#include "base/simd-inl.h"
#include "engines/sat/lookup/plan.h"

#if HWY_TARGET != HWY_SCALAR
HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// The integers in which a table sums cells of each type. They may wrap, because the difference of
// two is still exact if it fits.
template <typename Cell>
using TableSum = std::conditional_t<std::is_same_v<Cell, float>, std::uint32_t, std::uint16_t>;

// Rows of nodes are worked on in steps of this many vectors, and are padded to a whole step.
inline constexpr int kVectorsPerStep = 8;
inline constexpr int kNodePadding = kVectorsPerStep * kShortLanes;

// Blurs one set of slices, a row of cells at a time.
//
// Sixteen bits cannot hold a 2-D box sum. But the kernel is separable, so the table is integrated
// and read along the rows first. That result is scaled down, and then integrated and read
// downwards.
template <typename Cell>
class BoxBlur {
 public:
  using Sum = TableSum<Cell>;

  // For tiles up to `columns` cells wide. Signed cells need no bias.
  BoxBlur(const LookupPlan& plan, bool is_signed, int columns, Arena& arena)
      : plan_(plan),
        is_signed_(is_signed),
        ring_rows_(2 * plan.boxes_y.radius() + 1),
        pitch_(round_up((columns + 1) * plan.range.slices, kNodePadding)),
        across_(arena.take<Sum>(pitch_ + 2 * plan.boxes_x.radius() * plan.range.slices)),
        down_(arena.take<Sum>(pitch_ * ring_rows_)) {}

  // Adds row `row` of the grid, which is `columns` cells and a margin of the boxes' radius on each
  // side. A row outside the frame is null. The table needs no clearing before the first row.
  HWY_NOINLINE void append(int row, const Cell* cells, int columns) const {
    const int slices = plan_.range.slices;
    const int count = (columns + 1) * slices;
    const Sum* above = down(row);
    Sum* below = down(row + 1);
    const Sums bias = hn::Set(kSum, static_cast<Sum>(bias_of(plan_.boxes_y)));
    if (cells == nullptr) {
      for (int i = 0; i < count; i += kSumLanes)
        hn::Store(hn::Load(kSum, above + i) - bias, kSum, below + i);
      return;
    }
    const int radius = plan_.boxes_x.radius();
    integrate_across(cells, columns + 2 * radius);
    const auto scale = as_factor(plan_.boxes_y.input_scale);
    sum_boxes(
        plan_.boxes_x, [&](int offset) { return across_ + (radius + offset) * slices; }, count,
        [=](std::ptrdiff_t i, Blurred blurred) HWY_ATTR {
          hn::Store(hn::Load(kSum, above + i) + times(blurred, scale) - bias, kSum, below + i);
        });
  }

  // Gives the nodes above row `row`. The rows within the boxes' radius must have been appended.
  HWY_NOINLINE void read(int row, int columns, Sum* nodes) const {
    sum_boxes(
        plan_.boxes_y, [&](int offset) { return down(row + offset); },
        (columns + 1) * plan_.range.slices,
        [=](std::ptrdiff_t i, Blurred blurred) HWY_ATTR {
          if constexpr (kInFloats) {
            hn::Store(times(blurred, 1), kSum, nodes + i);
          } else {
            hn::Store(blurred, kSum, nodes + i);
          }
        });
  }

 private:
  static constexpr bool kInFloats = std::is_same_v<Cell, float>;
  static constexpr hn::Repartition<Sum, ShortTag> kSum{};
  static constexpr int kSumLanes = static_cast<int>(hn::MaxLanes(kSum));
  using Sums = hn::Vec<decltype(kSum)>;
  using Blurred = std::conditional_t<kInFloats, Floats, Shorts>;

  // Both round to the nearest. The 16-bit values are signed.
  static HWY_INLINE Sums times(Floats values, float factor) {
    return hn::BitCast(kSum, round_to_ints(values * all(factor)));
  }
  static HWY_INLINE Shorts times(Shorts values, std::int16_t factor) {
    return hn::BitCast(kShort, hn::MulFixedPoint15(hn::BitCast(kSignedShort, values),
                                                   hn::Set(kSignedShort, factor)));
  }

  // A factor as `times` takes it.
  static auto as_factor(float factor) {
    if constexpr (kInFloats) {
      return factor;
    } else {
      return to_fixed_point(factor);
    }
  }

  [[nodiscard]] int bias_of(const NestedBoxes& boxes) const { return is_signed_ ? 0 : boxes.bias; }

  // The integral of the rows above `row`.
  [[nodiscard]] Sum* down(int row) const {
    return down_ + (row + ring_rows_) % ring_rows_ * pitch_;
  }

  void integrate_across(const Cell* cells, int columns) const {
    const hn::CappedTag<Cell, kGroupSize> cell_tag;
    const hn::Rebind<Sum, decltype(cell_tag)> tag;
    const std::ptrdiff_t slices = plan_.range.slices;
    const auto scale = as_factor(plan_.boxes_x.input_scale);
    const int bias = bias_of(plan_.boxes_x);
    const bool is_signed = is_signed_;
    Sum* const across = across_;
    for (std::ptrdiff_t slice = 0; slice < slices; slice += hn::MaxLanes(tag)) {
      auto sum = hn::Zero(tag);
      hn::Store(sum, tag, across + slice);
      HWY_UNROLL(4)
      for (std::ptrdiff_t column = 0; column < columns; ++column) {
        const auto cell = hn::LoadU(cell_tag, cells + column * slices + slice);
        if constexpr (kInFloats) {
          sum += hn::BitCast(tag, round_to_ints(cell * hn::Set(cell_tag, scale)));
        } else {
          auto scaled = scale_words(cell, is_signed, scale, -bias);
          settle(scaled);
          sum += scaled;
        }
        hn::Store(sum, tag, across + (column + 1) * slices + slice);
      }
    }
  }

  // Calls finish(i, blurred) for each vector of `count` slices, with the weighted sum of the boxes.
  // A box is integral(radius) - integral(-radius).
  template <typename Integral, typename Finish>
  HWY_INLINE void sum_boxes(const NestedBoxes& boxes, const Integral& integral, int count,
                            const Finish& finish) const {
    struct Reader {
      const Sum* ahead;
      const Sum* behind;
      decltype(as_factor(0)) weight;
    };
    std::array<Reader, NestedBoxes::kMaxRadius> readers;
    Reader* end = readers.data();
    int lost_to_bias = 0;
    for (const auto& [radius, weight] : boxes.list) {
      *end++ = {integral(radius), integral(-radius), as_factor(weight)};
      lost_to_bias += static_cast<int>(weight * static_cast<float>(2 * bias_of(boxes))) * radius;
    }
    const Blurred start = hn::Set(hn::DFromV<Blurred>(), static_cast<Cell>(lost_to_bias));

    for (std::ptrdiff_t i = 0; i < count; i += kVectorsPerStep * kSumLanes) {
      Blurred sums[kVectorsPerStep];
      for_constants<kVectorsPerStep>([&](auto v) FBL_UNROLLED { sums[v] = start; });
      for (const Reader* reader = readers.data(); reader != end; ++reader) {
        const Sum* ahead = opaque(reader->ahead + i);
        const Sum* behind = opaque(reader->behind + i);
        const auto weight = reader->weight;
        for_constants<kVectorsPerStep>([&](auto v) FBL_UNROLLED {
          const Sums box =
              hn::LoadU(kSum, ahead + v * kSumLanes) - hn::LoadU(kSum, behind + v * kSumLanes);
          if constexpr (kInFloats) {
            sums[v] =
                hn::MulAdd(hn::ConvertTo(kFloat, hn::BitCast(kInt, box)), all(weight), sums[v]);
          } else {
            sums[v] += times(box, weight);
          }
          settle(sums[v]);
        });
      }
      for_constants<kVectorsPerStep>([&](auto v)
                                         FBL_UNROLLED { finish(i + v * kSumLanes, sums[v]); });
    }
  }

  const LookupPlan& plan_;
  bool is_signed_;
  int ring_rows_;
  std::ptrdiff_t pitch_;
  Sum* across_;  // The integral along the newest row.
  Sum* down_;    // A ring of the rows that the boxes reach.
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
