// Last stage of the `sat` engine: each pixel weighs the slices of the nodes around it.
#if defined(FBL_ENGINES_SAT_GENERAL_RECONSTRUCT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_GENERAL_RECONSTRUCT_INL_H
#undef FBL_ENGINES_SAT_GENERAL_RECONSTRUCT_INL_H
#else
#define FBL_ENGINES_SAT_GENERAL_RECONSTRUCT_INL_H
#endif

#include <algorithm>

#include "engines/sat/general/plan.h"
#include "engines/sat/slice_groups-inl.h"
#include "engines/sat/slices-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Interpolates a window of slices for each pixel, and divides the two dot products of RangeTables.
class Reconstructor {
 public:
  Reconstructor(const GeneralSatPlan& plan, const Pass& pass, int max_cells, Arena& arena)
      : plan_(plan),
        range_(plan.range),
        pass_(pass),
        pitch_(round_up(max_cells * plan.grid.cell_width, kCacheLine / sizeof(float))),
        locator_(plan.range, pass, pitch_, arena),
        origins_(arena.take<std::int32_t>(pitch_)),
        ratios_(arena.take<float>(pitch_)),
        divisors_(arena.take<float>(2 * (pitch_ + kLanes))),
        samples_(arena.take<float>(pitch_)),
        changes_(arena.take<float>(pitch_ * pass.outputs.size())),
        nodes_(arena.take<float>(std::size_t{1} * (max_cells + 1) * plan.node_size)) {}

  // Chooses the columns [first, end) of cells.
  void start(int first, int end, bool continues) {
    const int cell = plan_.grid.cell_width;
    left_ = first * cell;
    width_ = std::min(end * cell, pass_.guide().width) - left_;
    floats_ = (end - first + 1) * plan_.node_size;
    if (continues) return;
    for (int x = 0; x < round_up(width_, kLanes); ++x) {
      origins_[x] = std::min(x, width_ - 1) / cell * plan_.node_size;
      ratios_[x] = GeneralSatPlan::node_ratio(x % cell, cell);
    }
  }

  // Filters the pixels of row `j` of cells, given the rows of nodes above and below it.
  void filter(int j, const float* above, const float* below) {
    const int cell = plan_.grid.cell_height;
    for (int y = j * cell; y < std::min((j + 1) * cell, pass_.guide().height); ++y) {
      prefetch_row(pass_.guide(), left_, y + 2, width_);
      prefetch_row<Access::kWrite>(pass_.outputs[0].image, left_, y + 2, width_);
      interpolate(above, below, GeneralSatPlan::node_ratio(y - j * cell, cell));
      if (pass_.channels.size() > 1) {
        filter_targets(y);
      } else {
        filter_guide(y);
      }
    }
  }

 private:
  HWY_NOINLINE void interpolate(const float* above, const float* below, float ratio) {
    float* HWY_RESTRICT nodes = nodes_;
    const std::ptrdiff_t count = floats_;
    HWY_UNROLL(4)
    for (std::ptrdiff_t i = 0; i < count; i += kLanes) {
      hn::Store(hn::MulAdd(hn::Load(kFloat, below + i), all(ratio), hn::Load(kFloat, above + i)),
                kFloat, nodes + i);
    }
  }

  // The loops' own copy of what they read, which no store can alias.
  struct Row {
    const float* left_nodes;
    const float* right_nodes;
    const std::int32_t* starts;
    const std::int32_t* phases;
    const float* ratios;

    // Pixel x's window, from slice k onwards.
    [[nodiscard]] HWY_INLINE Group slices(std::ptrdiff_t x, int k) const {
      const std::ptrdiff_t first = starts[x];
      return hn::MulAdd(hn::LoadU(kGroup, right_nodes + first + k), hn::Set(kGroup, ratios[x]),
                        hn::LoadU(kGroup, left_nodes + first + k));
    }
  };

  [[nodiscard]] Row row(int channel) const {
    const float* nodes = nodes_ + std::ptrdiff_t{channel} * range_.slices;
    return {nodes, nodes + plan_.node_size, locator_.starts(), locator_.phases(), ratios_};
  }

  // Calls `function` with the size of the window, as a constant if it is the usual one.
  template <typename Function>
  HWY_INLINE void with_window(const Function& function) const {
    if (range_.window == kSliceGroup) return function(std::integral_constant<int, kSliceGroup>());
    function(range_.window);
  }

  // (W.H) / (U.H) for each pixel: most of the engine's time.
  void filter_guide(int y) {
    const Floats scale = all(static_cast<float>(range_.spacing) * range_.gain);
#if FBL_AVX
    locator_.locate(left_, y, width_, 2 * range_.window, origins_);
    with_window([&](auto window) HWY_ATTR { weigh_both(window, scale); });
#else
    locator_.locate(left_, y, width_, range_.window, origins_);
    weigh(0, range_.u.data(), divisors_);
    weigh(0, range_.w.data(), changes_);
    for (int x = 0; x < width_; x += kLanes) {
      const Floats change =
          quotient(hn::Load(kFloat, changes_ + x), hn::Load(kFloat, divisors_ + x));
      hn::Store(change * scale, kFloat, changes_ + x);
    }
#endif
    write_row(pass_.outputs[0], left_, y, width_, changes_);
  }

#if FBL_AVX
  // Gathers parts of U.H in the low block and of W.H in the high, so one reduction serves both.
  template <typename Window>
  HWY_NOINLINE void weigh_both(Window window, Floats scale) {
    const Row pixels = row(0);
    const float* tables = range_.uw.data();
    float* HWY_RESTRICT sums = divisors_;
    float* HWY_RESTRICT changes = changes_;
    const std::ptrdiff_t width = width_;
    for (std::ptrdiff_t x = 0; x < width; x += kGroupLanes) {
      const auto parts = [&](int i) HWY_ATTR {
        const float* table = tables + pixels.phases[x + i];
        const auto group = [&](int k) HWY_ATTR {
          const Group h = pixels.slices(x + i, k);
          return hn::MulAdd(hn::SwapAdjacentBlocks(h),
                            hn::Load(kGroup, table + k + k + kGroupLanes),
                            h * hn::Load(kGroup, table + k + k));
        };
        Group sum = group(0);
        for (int k = kSliceGroup; k < window; k += kSliceGroup) sum += group(k);
        return sum;
      };
      hn::Store(block_sums(parts, 0), kGroup, sums + 2 * x);
      hn::Store(block_sums(parts, kBlockLanes), kGroup, sums + 2 * x + kGroupLanes);
    }
    // Apart, since the division's latency would stall the loop above.
    for (std::ptrdiff_t x = 0; x < width; x += kLanes) {
      const Floats dividend = load_blocks<1>(kFloat, sums + 2 * x);
      hn::Store(quotient(dividend, load_blocks<0>(kFloat, sums + 2 * x)) * scale, kFloat,
                changes + x);
    }
  }
#endif

  // (U.H of the target) / (U.H of the weight) for each pixel and target.
  void filter_targets(int y) {
    locator_.locate(left_, y, width_, range_.window, origins_);
    weigh(0, range_.u.data(), divisors_);
    for (int target = 1; target < pass_.channels.size(); ++target) {
      float* changes = changes_ + (target - 1) * pitch_;
      weigh(target, range_.u.data(), changes);
      locator_.loader().load_channel(target, left_, y, width_, samples_);
      const Floats unit = all(locator_.loader().unit(target - 1));
      for (int x = 0; x < width_; x += kLanes) {
        const Floats divisor = hn::Load(kFloat, divisors_ + x);
        const Floats offset =
            hn::NegMulAdd(hn::Load(kFloat, samples_ + x), divisor, hn::Load(kFloat, changes + x));
        hn::Store(quotient(offset, divisor) * unit, kFloat, changes + x);
      }
    }
    locator_.loader().write(left_, y, width_, changes_, pitch_);
  }

  // The dot product of each pixel's window in a channel with its row of `tables`.
  void weigh(int channel, const float* tables, float* sums) const {
    with_window([&](auto window) HWY_ATTR { weigh(row(channel), window, tables, sums); });
  }

  template <typename Window>
  HWY_NOINLINE void weigh(const Row pixels, Window window, const float* tables,
                          float* HWY_RESTRICT sums) const {
    const std::ptrdiff_t width = width_;
    for (std::ptrdiff_t x = 0; x < width; x += kGroupLanes) {
      const auto parts = [&](int i) HWY_ATTR {
        const float* table = tables + pixels.phases[x + i];
        Group sum = pixels.slices(x + i, 0) * hn::Load(kGroup, table);
        for (int k = kGroupLanes; k < window; k += kGroupLanes) {
          sum = hn::MulAdd(pixels.slices(x + i, k), hn::Load(kGroup, table + k), sum);
        }
        return sum;
      };
      hn::Store(lane_sums(parts), kGroup, sums + x);
    }
  }

  const GeneralSatPlan& plan_;
  const RangeTables& range_;
  const Pass& pass_;
  int pitch_;
  SliceLocator locator_;
  std::int32_t* origins_;
  float* ratios_;
  float* divisors_;
  float* samples_;
  float* changes_;
  float* nodes_;
  int left_ = 0;
  int width_ = 0;
  int floats_ = 0;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
