// First stage of the `sat` engine: sums the pixels of each cell into its slices.
#if defined(FBL_ENGINES_SAT_GENERAL_CELL_ACCUMULATOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_GENERAL_CELL_ACCUMULATOR_INL_H
#undef FBL_ENGINES_SAT_GENERAL_CELL_ACCUMULATOR_INL_H
#else
#define FBL_ENGINES_SAT_GENERAL_CELL_ACCUMULATOR_INL_H
#endif

#include <algorithm>

#include "engines/sat/general/level_accumulator-inl.h"
#include "engines/sat/general/plan.h"
#include "engines/sat/slice_groups-inl.h"
#include "engines/sat/slices-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Splats a row of cells, for any sample type and with any weights.
class CellAccumulator {
 public:
  // Works on runs of up to `max_cells` cells.
  CellAccumulator(const CellGrid& grid, const RangeTables& range, const LevelProfiles& levels,
                  const Pass& pass, int max_cells, Arena& arena)
      : grid_(grid),
        range_(range),
        levels_(levels),
        pass_(pass),
        locator_(range, pass, max_cells * grid.cell_width, arena),
        origins_(arena.take<std::int32_t>(max_cells * grid.cell_width)),
        values_(arena.take<float>(max_cells * grid.cell_width)),
        weights_(arena.take<float>(max_cells * grid.cell_width)) {}

  // Chooses the columns [first, end) of cells, which must lie in the frame.
  void start(int first, int end) {
    left_ = first * grid_.cell_width;
    width_ = std::min(end * grid_.cell_width, pass_.guide().width) - left_;
    floats_ = (end - first) * grid_.node_size;
    if (!levels_.empty()) return;
    for (int x = 0; x < round_up(width_, kLanes); ++x) {
      origins_[x] = x / grid_.cell_width * grid_.node_size + range_.profile_offset();
    }
  }

  // Overwrites `cells` with the chosen cells of row `j`.
  void accumulate(int j, float* cells) {
    std::fill_n(cells, floats_, 0.0F);
    const int bottom = std::min((j + 1) * grid_.cell_height, pass_.guide().height);
    const int top = j * grid_.cell_height;
    if (levels_.starts.empty()) {
      for (int y = top; y < bottom; ++y)
        prefetch_row(pass_.guide(), left_, y + grid_.cell_height, width_);
    }
    if (!levels_.empty()) {
      return LevelAccumulator(grid_, levels_, pass_.guide())
          .add({left_, top, left_ + width_, bottom}, cells);
    }
    for (int y = top; y < bottom; ++y) {
      locator_.locate(left_, y, width_, range_.profile, origins_);
      if (pass_.weighted()) {
        locator_.loader().load_weights(left_, y, width_, weights_);
        add_row<true>(cells, weights_);
      } else {
        add_row<false>(cells, nullptr);
      }
      for (int target = 1; target < pass_.channels.size(); ++target) {
        locator_.loader().load_channel(target, left_, y, width_, values_);
        for (int x = 0; pass_.weighted() && x < width_; x += kLanes)
          hn::Store(hn::Load(kFloat, values_ + x) * hn::Load(kFloat, weights_ + x), kFloat,
                    values_ + x);
        add_row<true>(cells + std::ptrdiff_t{target} * range_.slices, values_);
      }
    }
  }

 private:
  // Takes one pixel from each cell in turn: a load of slices that were just stored would stall.
  template <bool kWeighted>
  HWY_NOINLINE void add_row(float* cells, const float* values) const {
    const std::int32_t* starts = locator_.starts();
    const std::int32_t* phases = locator_.phases();
    const std::ptrdiff_t width = width_;
    const std::ptrdiff_t cell_width = grid_.cell_width;
    for (int group = 0; group < range_.profile; group += kSliceGroup) {
      const float* profiles = range_.v.data() + group;
      float* slices = cells + group;
      for (std::ptrdiff_t first = 0; first < cell_width; ++first) {
        HWY_UNROLL(4)
        for (std::ptrdiff_t x = first; x < width; x += cell_width) {
          const float* profile = profiles + phases[x];
          float* sums = slices + starts[x];
          for (int k = 0; k < kSliceGroup; k += kGroupLanes) {
            const Group v = hn::Load(kGroup, profile + k);
            const Group sum = hn::LoadU(kGroup, sums + k);
            hn::StoreU(kWeighted ? hn::MulAdd(v, hn::Set(kGroup, values[x]), sum) : v + sum, kGroup,
                       sums + k);
          }
        }
      }
    }
  }

  const CellGrid& grid_;
  const RangeTables& range_;
  const LevelProfiles& levels_;
  const Pass& pass_;
  SliceLocator locator_;
  std::int32_t* origins_;
  float* values_;
  float* weights_;
  int left_ = 0;
  int width_ = 0;
  int floats_ = 0;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
