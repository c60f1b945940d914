// Selects the mixture components that matter to a block of pixels.
#if defined(FBL_ENGINES_MIXTURE_NEIGHBOURS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_MIXTURE_NEIGHBOURS_INL_H
#undef FBL_ENGINES_MIXTURE_NEIGHBOURS_INL_H
#else
#define FBL_ENGINES_MIXTURE_NEIGHBOURS_INL_H
#endif

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "engines/mixture/components.h"
#include "engines/mixture/patches-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// The bounding box of a block's colours.
template <int kGuides>
struct ColourBox {
  float middle[kGuides];
  float extent[kGuides];  // To each side.
};

// Lists the components within an ellipse around a block, so that one loop can weigh them all. It
// can skip those whose weight has too low an upper bound.
template <typename Layout>
class Neighbours {
 public:
  using Box = ColourBox<Layout::kGuides>;

  Neighbours(const MixturePlan& plan, const ComponentRows& components, Arena& arena)
      : plan_(plan),
        components_(components),
        margin_(static_cast<int>(plan.x.far) + plan.x.cell + 2 * kBlock),
        cells_(arena.take<std::int32_t>(components.columns() * plan.x.cell + 2 * margin_)),
        rows_(arena.take<Row>(2 * plan.y.margin + 1)) {}

  // The longest that a list can be.
  static int most(const MixturePlan& plan) {
    return (2 * plan.y.margin + 1) * (2 * plan.x.margin + 2) * plan.most_components + kLanes;
  }

  // For the blocks whose top row is y.
  void begin_row(int y) {
    if (std::exchange(y_, y) < 0) find_cells();
    near_rows_ = far_rows_ = 0;
    tolerances_ = components_.tolerances(y / plan_.y.cell);
    const int own = y / plan_.y.cell;
    const int end = std::min(own + plan_.y.margin + 1, components_.rows());
    for (int j = std::max(own - plan_.y.margin, 0); j < end; ++j) {
      const float down = static_cast<float>((2 * j + 1) * plan_.y.cell - 2 * y - kBlock) / 2;
      const auto chord = [&](float across, float radius) {
        const float left = 1 - down * down / (radius * radius);
        if (left <= 0) return Chord{};
        const std::int32_t* middle = cells_ + margin_ + kBlock / 2 + plan_.x.cell / 2;
        const auto half = static_cast<int>(across * std::sqrt(left));
        return Chord{middle - half - 1, middle + half};
      };
      const Row row{components_.starts(j), chord(plan_.x.near, plan_.y.near),
                    chord(plan_.x.far, plan_.y.far)};
      if (row.far.first != nullptr) rows_[far_rows_++] = row;
      if (row.near.first != nullptr) std::swap(rows_[near_rows_++], rows_[far_rows_ - 1]);
    }
  }

  // The split tolerance of the cell in which a block begins. Here and below, x is its left column.
  [[nodiscard]] float tolerance(int x) const { return tolerances_[cells_[margin_ + x]]; }

  // Whether a channel has that mean, but for rounding, in every component that the block could
  // read.
  [[nodiscard]] HWY_INLINE bool all_have(int x, int channel, float level) const {
    constexpr float kRounding = 5e-7F;
    const float* means = components_.summaries(Layout::kMean + channel);
    for (const Row& row : std::span(rows_, far_rows_)) {
      const Run run = components_of(row, x, row.far);
      for (int i = run.first; i < run.end; i += kLanes) {
        const auto differs =
            hn::Abs(hn::LoadU(kFloat, means + i) - all(level)) > all(kRounding * std::abs(level));
        if (!hn::AllFalse(kInt, hn::And(hn::RebindMask(kInt, differs),
                                        indices_from(i) < hn::Set(kInt, run.end))))
          return false;
      }
    }
    return true;
  }

  // The next three append indices to a list, and return its end. This one lists all components
  // within the near radius.
  HWY_INLINE std::int32_t* list_all(int x, std::int32_t* HWY_RESTRICT list) const {
    for (const Row& row : std::span(rows_, near_rows_)) {
      const Run run = components_of(row, x, row.near);
      hn::StoreU(indices_from(run.first), kInt, list);
      for (int i = run.first + kLanes; i < run.end; i += kLanes)
        hn::StoreU(indices_from(i), kInt, list + (i - run.first));
      list += run.end - run.first;
    }
    return list;
  }

  // Lists those within the near radius whose weight can exceed that of `exponent`.
  HWY_INLINE std::int32_t* list_above(int x, const Box& box, float exponent,
                                      std::int32_t* list) const {
    for (const Row& row : std::span(rows_, near_rows_))
      list = select_by_bound(x, box, components_of(row, x, row.near), list,
                             [=](Floats most, Ints /*indices*/)
                                 HWY_ATTR { return most > all(exponent); });
    return list;
  }

  // The same within the far radius, without those that list_above gave for `listed`.
  HWY_NOINLINE std::int32_t* list_others(int x, const Box& box, float exponent, float listed,
                                         std::int32_t* list) const {
    for (const Row& row : std::span(rows_, far_rows_)) {
      const Run near = row.near.first != nullptr ? components_of(row, x, row.near) : Run{};
      list = select_by_bound(
          x, box, components_of(row, x, row.far), list, [=](Floats most, Ints indices) HWY_ATTR {
            const auto is_near =
                hn::And(indices > hn::Set(kInt, near.first - 1), indices < hn::Set(kInt, near.end));
            return hn::AndNot(hn::And(hn::RebindMask(kFloat, is_near), most > all(listed)),
                              most > all(exponent));
          });
    }
    return list;
  }

 private:
  struct Run {
    int first = 0;
    int end = 0;
  };

  // Tables by a block's left column: the first cell of a row whose middle lies inside the ellipse,
  // and the first beyond it. They are null if the ellipse misses the row.
  struct Chord {
    const std::int32_t* first = nullptr;
    const std::int32_t* end = nullptr;
  };

  struct Row {
    const int* starts;
    Chord near;
    Chord far;
  };

  void find_cells() {
    std::int32_t* next = std::fill_n(cells_, margin_, 0);
    for (int i = 0; i < components_.columns(); ++i) next = std::fill_n(next, plan_.x.cell, i);
    std::fill_n(next, margin_, components_.columns());
  }

  static HWY_INLINE Run components_of(const Row& row, int x, Chord chord) {
    return {row.starts[chord.first[x]], row.starts[chord.end[x]]};
  }

  static HWY_INLINE Ints indices_from(int first) {
    return hn::Iota(kInt, 0) + hn::Set(kInt, first);
  }

  // wanted(most, indices) is given an upper bound on each component's exponent, over the colours in
  // the box.
  template <typename Wanted>
  HWY_INLINE std::int32_t* select_by_bound(int x, const Box& box, Run run,
                                           std::int32_t* HWY_RESTRICT list,
                                           const Wanted& wanted) const {
    constexpr float kMiddle = (kBlock - 1) / 2.0F;
    const Floats middle_x = all((static_cast<float>(x) + kMiddle) * plan_.x.step);
    const Floats middle_y = all((static_cast<float>(y_) + kMiddle) * plan_.y.step);
    for (int i = run.first; i < run.end; i += kLanes) {
      const auto number = [&](int index) HWY_ATTR {
        return hn::LoadU(kFloat, components_.summaries(index) + i);
      };
      Floats squares = all(0);
      for (int c = 0; c < Layout::kGuides; ++c) {
        const Floats apart = hn::Max(
            hn::Abs(number(Layout::kMean + c) - all(box.middle[c])) - all(box.extent[c]), all(0));
        squares = hn::MulAdd(apart, apart, squares);
      }
      const Floats across = number(Layout::kX) - middle_x;
      const Floats down = number(Layout::kY) - middle_y;
      const Floats nearby =
          hn::NegMulAdd(down, down, hn::NegMulAdd(across, across, number(Layout::kExponent)));
      const Floats most = hn::NegMulAdd(squares, number(Layout::kLeastPrecision), nearby);
      const Ints indices = indices_from(i);
      const auto chosen =
          hn::And(hn::RebindMask(kInt, wanted(most, indices)), indices < hn::Set(kInt, run.end));
      hn::StoreU(lanes_of(chosen) + hn::Set(kInt, i), kInt, list);
      list += hn::CountTrue(kInt, chosen);
    }
    return list;
  }

  const MixturePlan& plan_;
  ComponentRows components_;
  int margin_;           // In pixels: further than any block reads beyond the picture.
  std::int32_t* cells_;  // The cell of each column, from -margin_ on.
  Row* rows_;            // Those with near cells come first.
  const float* tolerances_ = nullptr;
  int near_rows_ = 0;
  int far_rows_ = 0;
  int y_ = -1;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
