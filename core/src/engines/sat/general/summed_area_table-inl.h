// Second stage of the `sat` engine: a 2-D summed-area table per slice (section III-D), read with
// the Haar boxes.
#if defined(FBL_ENGINES_SAT_GENERAL_SUMMED_AREA_TABLE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_GENERAL_SUMMED_AREA_TABLE_INL_H
#undef FBL_ENGINES_SAT_GENERAL_SUMMED_AREA_TABLE_INL_H
#else
#define FBL_ENGINES_SAT_GENERAL_SUMMED_AREA_TABLE_INL_H
#endif

#include <algorithm>
#include <array>
#include <span>

#include "engines/sat/general/plan.h"
#include "engines/sat/slice_groups-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Entry i of a row holds, for every slice, the sum of the cells above it and left of column i.
// Only the rows that the tallest box spans are kept. Entries are unsigned and may wrap.
class SummedAreaTable {
 public:
  // Rows of nodes that are read together, so that each row of the table is fetched once for all.
  static constexpr int kTogether = 4;

  // For up to `max_nodes` nodes in a row. Node n lies at the left edge of column n + radius_x.
  SummedAreaTable(const GeneralSatPlan& plan, int max_nodes, Arena& arena)
      : plan_(plan),
        node_size_(plan.node_size),
        depth_(2 * plan.radius_y() + kTogether),
        pitch_(round_up((max_nodes + 2 * plan.radius_x()) * node_size_, kLanes)),
        rows_(arena.take<std::uint32_t>(pitch_ * depth_)),
        strips_(arena.take<std::uint32_t>(pitch_ * kTogether)),
        by_age_(arena.take<const std::uint32_t*>(depth_)) {}

  // The next row of cells is `j`, which is at least -radius_y.
  void start(int nodes, int j, bool continues) {
    nodes_ = nodes;
    newest_ = (j + depth_) % depth_;
    if (!continues) std::fill_n(row(0), entries() * node_size_, 0U);
  }

  // Adds a row of cells. `cells` holds the columns [first, end), and the others are empty.
  HWY_NOINLINE void append(const float* cells, int first, int end) {
    const std::uint32_t* above = row(0);
    newest_ = (newest_ + 1) % depth_;
    std::uint32_t* below = row(0);
    const hn::RebindToUnsigned<GroupTag> tag;
    const Group scale = hn::Set(kGroup, plan_.cell_scale);
    const std::ptrdiff_t size = node_size_;
    const std::ptrdiff_t begin = (first + 1) * size;
    const std::ptrdiff_t filled = (end + 1) * size;
    const std::ptrdiff_t total = entries() * size;
    std::copy_n(above, begin, below);
    for (std::ptrdiff_t lane = 0; lane < size; lane += kGroupLanes) {
      auto left = hn::Zero(tag);
      std::ptrdiff_t i = begin + lane;
      HWY_UNROLL(2)
      for (; i < filled; i += size) {
        left += hn::BitCast(tag, round_to_ints(hn::Load(kGroup, cells + (i - begin)) * scale));
        hn::Store(left + hn::Load(tag, above + i), tag, below + i);
      }
      for (; i < total; i += size) hn::Store(left + hn::Load(tag, above + i), tag, below + i);
    }
  }

  // Must follow the appending, and come before the reading.
  void prepare() {
    if (plan_.separable()) read_down();
  }

  // The weighted box sums at the row of nodes that lies radius_y rows of cells above the one of
  // that age, which is under kTogether.
  void read(int age, float* nodes) {
    if (!plan_.separable()) return read_boxes(age, nodes);
    for (int first = 0; first < plan_.radius_x(); first += kBatch) {
      in_batch(plan_.radius_x() - first, [&](auto count) HWY_ATTR {
        read_across<count>(strips_ + age * pitch_, first, nodes);
      });
    }
  }

 private:
  using SumTag = hn::RebindToUnsigned<FloatTag>;
  using Sums = hn::Vec<SumTag>;
  static constexpr SumTag kSum{};

  // The nested boxes that one sweep reads, with their pointers and weights in registers.
  static constexpr int kBatch = 4;

  template <typename Sweep>
  static HWY_INLINE void in_batch(int left, const Sweep& sweep) {
    with_constant<1, 2, 3, kBatch>(std::min(left, kBatch), sweep);
  }

  static HWY_INLINE Floats to_floats(Sums sums) {
    return hn::ConvertTo(kFloat, hn::BitCast(kInt, sums));
  }

  [[nodiscard]] std::ptrdiff_t entries() const { return nodes_ + 2 * plan_.radius_x(); }
  [[nodiscard]] std::uint32_t* row(int age) const {
    return rows_ + (newest_ + depth_ - age) % depth_ * pitch_;
  }

  // The edges of a box of the given radius, as ages and as offsets from node 0.
  [[nodiscard]] int bottom(int radius) const { return plan_.radius_y() - radius; }
  [[nodiscard]] int top(int radius) const {
    return plan_.radius_y() + radius - (plan_.grid.kernel.y.odd ? 1 : 0);
  }
  [[nodiscard]] std::ptrdiff_t right(int radius) const {
    return std::ptrdiff_t{plan_.radius_x() + radius} * node_size_;
  }
  [[nodiscard]] std::ptrdiff_t left(int radius) const {
    return std::ptrdiff_t{plan_.radius_x() - radius + (plan_.grid.kernel.x.odd ? 1 : 0)} *
           node_size_;
  }

  // Four corners a box: the paper's S(x1, y1) - S(x1, y0) - S(x0, y1) + S(x0, y0).
  HWY_NOINLINE void read_boxes(int age, float* HWY_RESTRICT nodes) const {
    const std::ptrdiff_t count = std::ptrdiff_t{nodes_} * node_size_;
    std::fill_n(nodes, count, 0.0F);
    for (const Box& box : plan_.boxes) {
      const std::uint32_t* bottom_right = row(age + bottom(box.radius_y)) + right(box.radius_x);
      const std::uint32_t* bottom_left = row(age + bottom(box.radius_y)) + left(box.radius_x);
      const std::uint32_t* top_right = row(age + top(box.radius_y)) + right(box.radius_x);
      const std::uint32_t* top_left = row(age + top(box.radius_y)) + left(box.radius_x);
      const Floats weight = all(static_cast<float>(box.weight));
      for (std::ptrdiff_t i = 0; i < count; i += kLanes) {
        const Sums sum = hn::LoadU(kSum, bottom_right + i) - hn::LoadU(kSum, top_right + i) -
                         hn::LoadU(kSum, bottom_left + i) + hn::LoadU(kSum, top_left + i);
        hn::Store(hn::MulAdd(to_floats(sum), weight, hn::Load(kFloat, nodes + i)), kFloat,
                  nodes + i);
      }
    }
  }

  // With separable weights the corners factor: first the rows, in integers since they still wrap,
  HWY_NOINLINE void read_down() {
    for (int age = 0; age < depth_; ++age) by_age_[age] = row(age);
    const std::uint32_t* const* bottom_rows = by_age_ + bottom(1);
    const std::uint32_t* const* top_rows = by_age_ + top(1);
    const std::span<const std::int32_t> weights = plan_.weights_y;
    std::uint32_t* HWY_RESTRICT strips = strips_;
    const std::ptrdiff_t pitch = pitch_;
    for (std::ptrdiff_t i = 0, count = entries() * node_size_; i < count; i += kLanes) {
      // Each age's edges are those that the next had for the box before.
      Sums sums[kTogether];
      Sums bottoms[kTogether];
      Sums tops[kTogether];
      for (Sums& sum : sums) sum = hn::Zero(kSum);
      for (int age = 0; age + 1 < kTogether; ++age) {
        bottoms[age] = hn::Load(kSum, bottom_rows[age + 1] + i);
        tops[age + 1] = hn::Load(kSum, top_rows[age] + i);
      }
      for (std::ptrdiff_t k = 0; k < std::ssize(weights); ++k) {
        for (int age = kTogether - 1; age > 0; --age) bottoms[age] = bottoms[age - 1];
        for (int age = 0; age + 1 < kTogether; ++age) tops[age] = tops[age + 1];
        bottoms[0] = hn::Load(kSum, bottom_rows[-k] + i);
        tops[kTogether - 1] = hn::Load(kSum, top_rows[k + kTogether - 1] + i);
        const Sums weight = hn::Set(kSum, static_cast<std::uint32_t>(weights[k]));
        for (int age = 0; age < kTogether; ++age) sums[age] += (bottoms[age] - tops[age]) * weight;
      }
      for (int age = 0; age < kTogether; ++age)
        hn::Store(sums[age], kSum, strips + age * pitch + i);
    }
  }

  // and then the columns.
  template <int kCount>
  HWY_NOINLINE void read_across(const std::uint32_t* strip, int first,
                                float* HWY_RESTRICT nodes) const {
    std::array<const std::uint32_t*, kCount> rights{};
    std::array<const std::uint32_t*, kCount> lefts{};
    Floats weights[kCount];
    for (int k = 0; k < kCount; ++k) {
      rights[k] = strip + right(first + k + 1);
      lefts[k] = strip + left(first + k + 1);
      weights[k] = all(plan_.weights_x[first + k]);
    }
    const std::ptrdiff_t count = std::ptrdiff_t{nodes_} * node_size_;
    for (std::ptrdiff_t i = 0; i < count; i += kLanes) {
      Floats sum = first == 0 ? hn::Zero(kFloat) : hn::Load(kFloat, nodes + i);
      for (int k = 0; k < kCount; ++k) {
        const Sums box = hn::LoadU(kSum, rights[k] + i) - hn::LoadU(kSum, lefts[k] + i);
        sum = hn::MulAdd(to_floats(box), weights[k], sum);
      }
      hn::Store(sum, kFloat, nodes + i);
    }
  }

  const GeneralSatPlan& plan_;
  int node_size_;
  int depth_;
  std::ptrdiff_t pitch_;
  std::uint32_t* rows_;
  std::uint32_t* strips_;
  const std::uint32_t** by_age_;
  int nodes_ = 0;
  int newest_ = 0;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
