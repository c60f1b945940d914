// First stage of the `sat` engine for 8-bit pictures, whose few levels allow two short cuts.
#if defined(FBL_ENGINES_SAT_GENERAL_LEVEL_ACCUMULATOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_GENERAL_LEVEL_ACCUMULATOR_INL_H
#undef FBL_ENGINES_SAT_GENERAL_LEVEL_ACCUMULATOR_INL_H
#else
#define FBL_ENGINES_SAT_GENERAL_LEVEL_ACCUMULATOR_INL_H
#endif

#include <algorithm>
#include <array>

#include "engines/sat/general/plan.h"
#include "engines/sat/slice_groups-inl.h"
#include "image/samples-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Splats 8-bit cells from a table of profiles by level, or through a histogram of each cell.
class LevelAccumulator {
 public:
  LevelAccumulator(const CellGrid& grid, const LevelProfiles& profiles, const Image& picture)
      : grid_(grid), profiles_(profiles), picture_(picture) {}

  // Adds the pixels of `area`, which is part of one row of cells, to `cells`.
  void add(const Rect& area, float* cells) const {
    if (!profiles_.starts.empty()) return add_histograms(area, cells);
    with_constant<1, 2, 3, LevelProfiles::kDenseSlices / kSliceGroup>(
        grid_.node_size / kSliceGroup,
        [&](auto groups) HWY_ATTR { add_dense<groups * kSliceGroup>(area, cells); });
  }

 private:
  // Cells that are counted side by side, so that a run of one level is no chain of increments.
  static constexpr int kAbreast = 8;
  using Histogram = std::array<std::uint32_t, 256 + 16>;  // Padded, to use different cache sets.

  // With few slices, a patch of a cell is summed in registers, in 16 bits.
  template <int kSlices>
  HWY_NOINLINE void add_dense(const Rect area, float* HWY_RESTRICT cells) const {
    constexpr int kVectors = divide_up(kSlices, kShortLanes);
    const std::uint16_t* table = profiles_.dense.data();
    const Group scale = hn::Set(kGroup, 1.0F / LevelProfiles::kDenseUnit);
    const int patch_rows = LevelProfiles::kMaxPatch / grid_.cell_width;
    const std::ptrdiff_t stride = picture_.stride;
    const auto add_patch = [&](const std::uint8_t* pixels, auto width, int rows) HWY_ATTR {
      Shorts sums[kVectors];
      for (Shorts& sum : sums) sum = hn::Zero(kShort);
      for (; rows > 0; --rows, pixels += stride) {
        for (int x = 0; x < width; ++x) {
          const std::uint16_t* profile =
              table + pixels[x] * std::ptrdiff_t{LevelProfiles::kDenseSlices};
          for (std::ptrdiff_t k = 0; k < kVectors; ++k) {
            sums[k] += hn::Load(kShort, profile + k * kShortLanes);
            settle(sums[k]);
          }
        }
      }
      alignas(kCacheLine) std::uint16_t patch[kVectors * kShortLanes];
      for (std::ptrdiff_t k = 0; k < kVectors; ++k)
        hn::Store(sums[k], kShort, patch + k * kShortLanes);
      for (int k = 0; k < kSlices; k += kGroupLanes) {
        hn::Store(hn::MulAdd(load_floats(patch + k, kGroup), scale, hn::Load(kGroup, cells + k)),
                  kGroup, cells + k);
      }
    };
    for (int left = area.left; left < area.right; left += grid_.cell_width, cells += kSlices) {
      const int width = std::min(grid_.cell_width, area.right - left);
      for (int top = area.top; top < area.bottom; top += patch_rows) {
        const std::uint8_t* pixels = picture_.row<std::uint8_t>(top) + left;
        const int rows = std::min(patch_rows, area.bottom - top);
        if (width == 8 || width == 12) {
          with_constant<8, 12>(width, [&](auto usual) HWY_ATTR { add_patch(pixels, usual, rows); });
        } else {
          add_patch(pixels, width, rows);
        }
      }
    }
  }

  // With large cells, each level's profile is added once, times its count.
  HWY_NOINLINE void add_histograms(const Rect area, float* cells) const {
    const int cell = grid_.cell_width;
    for (int left = area.left; left < area.right; left += kAbreast * cell) {
      const int width = std::min(kAbreast * cell, area.right - left);
      alignas(kCacheLine) std::array<Histogram, kAbreast> counts{};
      for (int y = area.top; y < area.bottom; ++y) {
        const std::uint8_t* pixels = picture_.row<std::uint8_t>(y) + left;
        prefetch_row(picture_, left, y + 3, width);
        if (width < kAbreast * cell) {
          for (int x = 0; x < cell; ++x) {
            for (int i = 0; i * cell + x < width; ++i) ++counts[i][pixels[i * cell + x]];
          }
          continue;
        }
        for (const std::uint8_t* pixel = pixels; pixel < pixels + cell; ++pixel) {
          HWY_UNROLL(8)
          for (std::ptrdiff_t i = 0; i < kAbreast; ++i) ++counts[i][pixel[i * cell]];
        }
      }
      const int count = divide_up(width, cell);
      add_profiles(counts, count, cells);
      cells += std::ptrdiff_t{count} * grid_.node_size;
    }
  }

  void add_profiles(const std::array<Histogram, kAbreast>& counts, int count, float* cells) const {
    alignas(kCacheLine) std::array<std::array<float, 256>, kAbreast> weights;
    for (int i = 0; i < kAbreast; ++i) {
      for (int level = 0; level < 256; ++level)
        weights[i][level] = static_cast<float>(static_cast<int>(counts[i][level]));
    }
    for (int lane = 0; lane < kSliceGroup; lane += kGroupLanes) {
      for (int level = 0; level < 256;) {
        const int start = profiles_.starts[level];
        Group sums[kAbreast];
        for (Group& sum : sums) sum = hn::Zero(kGroup);
        for (; level < 256 && profiles_.starts[level] == start; ++level) {
          const Group profile = hn::Load(kGroup, &profiles_.windows[level * kSliceGroup + lane]);
          for (int i = 0; i < kAbreast; ++i)
            sums[i] = hn::MulAdd(profile, hn::Set(kGroup, weights[i][level]), sums[i]);
        }
        for (std::ptrdiff_t i = 0; i < kAbreast && i < count; ++i) {
          float* slices = cells + i * grid_.node_size + start + lane;
          hn::StoreU(hn::LoadU(kGroup, slices) + sums[i], kGroup, slices);
        }
      }
    }
  }

  const CellGrid& grid_;
  const LevelProfiles& profiles_;
  const Image& picture_;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
