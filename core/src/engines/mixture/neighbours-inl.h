// Lists the parts within reach of a block of pixels, so that one loop can weigh them all.
#if defined(FBL_ENGINES_MIXTURE_NEIGHBOURS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_MIXTURE_NEIGHBOURS_INL_H
#undef FBL_ENGINES_MIXTURE_NEIGHBOURS_INL_H
#else
#define FBL_ENGINES_MIXTURE_NEIGHBOURS_INL_H
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "base/simd-inl.h"
#include "engines/mixture/parts.h"
#include "engines/mixture/plan.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

class Neighbours {
 public:
  Neighbours(const MixturePlan& plan, Arena& arena)
      : plan_(plan),
        per_pixel_((std::int64_t{1} << 32) / plan.x.cell + 1),
        indices_(arena.take<std::int32_t>((2 * plan.y.margin + 1) * (2 * plan.x.margin + 2)
                                          << plan.depth)) {}

  // For the blocks whose top row is y.
  void begin_row(int y, const Rect& cells) {
    chord_count_ = 0;
    const int own = y / plan_.y.cell;
    for (int j = std::max(own - plan_.y.margin, cells.top);
         j <= own + plan_.y.margin && j < cells.bottom; ++j) {
      const float down =
          static_cast<float>((2 * j + 1) * plan_.y.cell - 2 * y - MixturePlan::kBlock) /
          (2 * plan_.y.reach);
      if (down * down < 1)
        chords_[chord_count_++] = {j, static_cast<int>(plan_.x.reach * std::sqrt(1 - down * down))};
    }
  }

  // The indices of the parts for the block whose left column is x. They last until the next call.
  HWY_INLINE std::span<const std::int32_t> find(int x, const PartRows& parts) {
    const int middle = x + MixturePlan::kBlock / 2 + plan_.x.cell / 2;
    // Exact for every position in a frame.
    const auto cell_at = [this](int pixel) {
      return static_cast<int>(std::max(pixel, 0) * per_pixel_ >> 32);
    };
    std::int32_t* next = indices_;
    for (const auto [row, reach] : std::span(chords_).first(chord_count_)) {
      const int left = std::clamp(cell_at(middle - reach - 1), parts.area.left, parts.area.right);
      const int first = parts.start(left, row);
      const int count =
          parts.start(std::clamp(cell_at(middle + reach), left, parts.area.right), row) - first;
      for (int i = 0; i < count; i += kLanes)
        hn::StoreU(hn::Iota(kInt, 0) + hn::Set(kInt, first + i), kInt, next + i);
      next += count;
    }
    return {indices_, next};
  }

 private:
  static constexpr int kMaxRows = 24;

  // How far, in pixels, a block reaches along a row of cells.
  struct Chord {
    int row;
    int reach;
  };

  const MixturePlan& plan_;
  std::int64_t per_pixel_;  // Cells, with 32 bits of fraction.
  std::int32_t* indices_;
  std::array<Chord, kMaxRows> chords_{};
  int chord_count_ = 0;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
