// Lists the parts that matter to a block of pixels, so that one loop can weigh them all.
#if defined(FBL_ENGINES_MIXTURE_NEIGHBOURS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_MIXTURE_NEIGHBOURS_INL_H
#undef FBL_ENGINES_MIXTURE_NEIGHBOURS_INL_H
#else
#define FBL_ENGINES_MIXTURE_NEIGHBOURS_INL_H
#endif

#include <algorithm>
#include <cmath>
#include <span>

#include "engines/mixture/parts.h"
#include "engines/mixture/patches-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// The box that holds a block's colours.
template <int kGuides>
struct ColourBox {
  float middle[kGuides];
  float extent[kGuides];  // To each side.
};

template <typename Layout>
class Neighbours {
 public:
  using Box = ColourBox<Layout::kGuides>;

  Neighbours(const MixturePlan& plan, const PartRows& parts, Arena& arena)
      : plan_(plan),
        parts_(parts),
        per_pixel_((std::int64_t{1} << 32) / plan.x.cell + 1),
        chords_(arena.take<Chord>(2 * plan.y.margin + 1)) {}

  // The room that a list needs.
  static int most(const MixturePlan& plan) {
    return (2 * plan.y.margin + 1) * (2 * plan.x.margin + 2) * plan.most_parts + kLanes;
  }

  // For the blocks whose top row is y, in a picture of that height.
  void begin_row(int y, int height) {
    y_ = y;
    near_rows_ = rows_ = 0;
    tolerances_ = parts_.tolerances(y / plan_.y.cell);
    const int own = y / plan_.y.cell;
    const int end = std::min(own + plan_.y.margin + 1, divide_up(height, plan_.y.cell));
    for (int j = std::max(own - plan_.y.margin, 0); j < end; ++j) {
      const float down = static_cast<float>((2 * j + 1) * plan_.y.cell - 2 * y - kBlock) / 2;
      const auto chord = [down](float across, float radius) {
        const float left = 1 - down * down / (radius * radius);
        return left > 0 ? static_cast<int>(across * std::sqrt(left)) : -1;
      };
      const Chord row{parts_.starts(j), chord(plan_.x.near, plan_.y.near),
                      chord(plan_.x.far, plan_.y.far)};
      if (row.far >= 0) chords_[rows_++] = row;
      if (row.near >= 0) std::swap(chords_[near_rows_++], chords_[rows_ - 1]);
    }
  }

  // Of the cell in which the block whose left column is x begins.
  [[nodiscard]] float tolerance(int x) const { return tolerances_[x * per_pixel_ >> 32]; }

  // Finds the near parts of the block whose left column is x, and returns how many they are.
  HWY_INLINE int find_near(int x) {
    int count = 0;
    for (Chord& row : std::span(chords_, near_rows_)) {
      row.found = parts_of(row, x, row.near);
      count += row.found.end - row.found.first;
    }
    return count;
  }

  // The next three append indices to a list, and return its end. This lists all that were found,
  HWY_INLINE std::int32_t* list_all(std::int32_t* list) const {
    for (const Chord& row : std::span(chords_, near_rows_)) {
      const Run run = row.found;
      for (int i = run.first; i < run.end; i += kLanes)
        hn::StoreU(indices_from(i), kInt, list + (i - run.first));
      list += run.end - run.first;
    }
    return list;
  }

  // this those that can give some pixel more than an exponent,
  HWY_INLINE std::int32_t* list_above(int x, const Box& box, float exponent,
                                      std::int32_t* list) const {
    for (const Chord& row : std::span(chords_, near_rows_))
      list = sift(x, box, row.found, list,
                  [=](Floats most, Ints /*indices*/) HWY_ATTR { return most > all(exponent); });
    return list;
  }

  // and this any within the far reach that can, less the near ones above `listed`.
  HWY_NOINLINE std::int32_t* list_others(int x, const Box& box, float exponent, float listed,
                                         std::int32_t* list) const {
    for (const Chord& row : std::span(chords_, rows_)) {
      const Run near = row.near >= 0 ? parts_of(row, x, row.near) : Run{};
      list = sift(x, box, parts_of(row, x, row.far), list, [=](Floats most, Ints indices) HWY_ATTR {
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

  // How far, in pixels, a block reaches along a row of cells, or -1.
  struct Chord {
    const int* starts;
    int near;
    int far;
    Run found{};
  };

  // Of the cells whose middles are within `reach` pixels of the block's.
  [[nodiscard]] HWY_INLINE Run parts_of(const Chord& row, int x, int reach) const {
    const auto start_after = [&](int pixel) {
      // Exact for every position in a frame.
      return row
          .starts[std::min<std::int64_t>(std::max(pixel, 0) * per_pixel_ >> 32, parts_.columns())];
    };
    const int middle = x + kBlock / 2 + plan_.x.cell / 2;
    return {start_after(middle - reach - 1), start_after(middle + reach)};
  }

  static HWY_INLINE Ints indices_from(int first) {
    return hn::Iota(kInt, 0) + hn::Set(kInt, first);
  }

  // wanted(most, indices) is given the most exponent that each part can have for a colour in the
  // box.
  template <typename Wanted>
  HWY_INLINE std::int32_t* sift(int x, const Box& box, Run run, std::int32_t* HWY_RESTRICT list,
                                const Wanted& wanted) const {
    constexpr float kMiddle = (kBlock - 1) / 2.0F;
    const Floats middle_x = all((static_cast<float>(x) + kMiddle) * plan_.x.step);
    const Floats middle_y = all((static_cast<float>(y_) + kMiddle) * plan_.y.step);
    for (int i = run.first; i < run.end; i += kLanes) {
      const auto number = [&](int index)
                              HWY_ATTR { return hn::LoadU(kFloat, parts_.summaries(index) + i); };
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
      const Floats most = hn::NegMulAdd(squares, number(Layout::kLeastKeep), nearby);
      const Ints indices = indices_from(i);
      const auto chosen =
          hn::And(hn::RebindMask(kInt, wanted(most, indices)), indices < hn::Set(kInt, run.end));
      hn::StoreU(lanes_of(chosen) + hn::Set(kInt, i), kInt, list);
      list += hn::CountTrue(kInt, chosen);
    }
    return list;
  }

  const MixturePlan& plan_;
  PartRows parts_;
  std::int64_t per_pixel_;  // Cells, with 32 bits of fraction.
  Chord* chords_;           // Those with near cells come first.
  const float* tolerances_ = nullptr;
  int near_rows_ = 0;
  int rows_ = 0;
  int y_ = 0;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
