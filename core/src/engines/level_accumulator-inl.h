// First stage of the `sat` engine for 8-bit pictures with few slices. Each level has a row with
// all its slices, so a cell is summed in registers.
#if defined(FBL_ENGINES_LEVEL_ACCUMULATOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_LEVEL_ACCUMULATOR_INL_H
#undef FBL_ENGINES_LEVEL_ACCUMULATOR_INL_H
#else
#define FBL_ENGINES_LEVEL_ACCUMULATOR_INL_H
#endif

#include <algorithm>

#include "base/simd-inl.h"
#include "engines/engines.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

class LevelAccumulator {
 public:
  LevelAccumulator(const CellGrid& grid, const LevelProfiles& profiles, const Image& picture)
      : grid_(grid), profiles_(profiles), picture_(picture) {}

  // Adds the pixels of `area`, which is part of one row of cells, to `cells`.
  void add(const Rect& area, float* cells) const {
    const int groups = grid_.node_size / kSliceGroup;
    if (!profiles_.precise.empty()) {
      if (groups == 1) return add<1>(profiles_.precise.data(), area, cells);
      if (groups == 2) return add<2>(profiles_.precise.data(), area, cells);
      return add<3>(profiles_.precise.data(), area, cells);
    }
    if (groups <= 2) return add<1>(profiles_.compact.data(), area, cells);
    if (groups <= 4) return add<2>(profiles_.compact.data(), area, cells);
    add<3>(profiles_.compact.data(), area, cells);
  }

 private:
  template <int kBlocks, typename T>
  void add(const T* table, Rect area, float* cells) const {
    const int cell = grid_.cell_width;
    const int whole = area.width() / cell;
    const Rect last{area.left + whole * cell, area.top, area.right, area.bottom};
    area.right = last.left;
    if (cell % 4 == 0) {
      add_strips<kBlocks, 4>(table, area, cell, cells);
    } else if (cell % 3 == 0) {
      add_strips<kBlocks, 3>(table, area, cell, cells);
    } else if (cell == 2) {
      add_strips<kBlocks, 2>(table, area, cell, cells);
    } else {
      add_strips<kBlocks, 1>(table, area, cell, cells);
    }
    add_strips<kBlocks, 1>(table, last, cell, cells + std::ptrdiff_t{whole} * grid_.node_size);
  }

  // Sums patches that are kWidth pixels wide, and no larger than 16-bit lanes can hold.
  template <int kBlocks, int kWidth, typename T>
  HWY_NOINLINE void add_strips(const T* table, const Rect area, int cell, float* cells) const {
    constexpr bool kCompact = std::is_same_v<T, std::uint16_t>;
    constexpr std::ptrdiff_t kRow = kBlocks * LevelProfiles::kBlockSize / sizeof(T);
    const hn::CappedTag<T, LevelProfiles::kBlockSize / sizeof(T)> tag;
    constexpr std::ptrdiff_t kStep = hn::MaxLanes(tag);
    const std::ptrdiff_t stride = picture_.stride;
    const int slices = grid_.node_size;
    const int rows = kCompact ? LevelProfiles::kMaxPixels / kWidth : area.height();

    for (int top = area.top; top < area.bottom; top += rows) {
      const std::uint8_t* first_row = picture_.row<std::uint8_t>(top);
      const int height = std::min(rows, area.bottom - top);
      float* sums = cells;
      for (int x = area.left, left = cell; x < area.right; x += kWidth) {
        hn::Vec<decltype(tag)> patch[2][kRow / kStep];  // Two, to halve the chains of additions.
        for (int k = 0; k < kRow / kStep; ++k) patch[0][k] = patch[1][k] = hn::Zero(tag);
        for (int y = 0; y < height; ++y) {
          const std::uint8_t* pixels = first_row + y * stride + x;
          for (int i = 0; i < kWidth; ++i) {
            const T* profile = table + pixels[i] * kRow;
            for (int k = 0; k < kRow / kStep; ++k) {
              patch[i % 2][k] += hn::Load(tag, profile + k * kStep);
              settle(patch[i % 2][k]);
            }
          }
        }
        for (int k = 0; k < kRow / kStep; ++k) add_to(patch[0][k] + patch[1][k], k * kStep, slices, sums);
        left -= kWidth;
        if (left > 0) continue;
        left = cell;
        sums += slices;
      }
    }
  }

  // Adds a vector to sums[first...], as far as there are slices.
  template <typename Vector>
  static HWY_INLINE void add_to(Vector part, int first, int slices, float* sums) {
    const auto add = [&](int slice, Floats values) HWY_ATTR {
      if (slice < slices) hn::Store(hn::Load(kFloat, sums + slice) + values, kFloat, sums + slice);
    };
    if constexpr (std::is_same_v<Vector, Floats>) {
      add(first, part);
    } else {
      const auto widen = [](auto half) HWY_ATTR {
        return hn::ConvertTo(kFloat, hn::PromoteTo(kInt, half)) *
               all(1 / LevelProfiles::kCompactUnit);
      };
#if HWY_TARGET == HWY_SCALAR
      add(first, widen(part));
#else
      const hn::Rebind<std::uint16_t, FloatTag> half;
      add(first, widen(hn::LowerHalf(half, part)));
      add(first + kLanes, widen(hn::UpperHalf(half, part)));
#endif
    }
  }

  const CellGrid& grid_;
  const LevelProfiles& profiles_;
  const Image& picture_;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
