// The `sat-full` engine: the paper's 3-D box filter at full resolution (section IV-D).
//
// The paper sums each slice into a table and then weighs the corners of the boxes. Both steps are
// linear, so they are done here in the other order: a slice is zero but for one entry per pixel,
// which makes the corners scalar additions, and summing them down and across gives the same
// integers with one row of memory. All slices are summed across at once, in vector lanes.

#include <algorithm>
#include <span>

#include "base/tiles.h"
#include "engines/sat_full/plan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engines/sat_full/kernel.cpp"
#include <hwy/foreach_target.h>

#include "engines/sat/slices-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// Filters one tile by the method above.
class SatFullTile {
 public:
  SatFullTile(const SatFullPlan& plan, const Pass& pass, int width, Arena& arena)
      : plan_(plan),
        range_(plan.range),
        pass_(pass),
        levels_(round_up(range_.slices - range_.window + 2, kLine)),
        pitch_(levels_ | kLine),
        locator_(range_, pass, width + 2 * plan.half_width_x, arena),
        steps_(arena.take<std::uint32_t>(std::size_t{1} * width * pitch_)),
        sums_(arena.take<std::uint32_t>(levels_)),
        changes_(arena.take<float>(width)) {}

  void filter(const Tile& tile) {
    tile_ = tile;
    for (int y = tile.top; y < tile.bottom; ++y) {
      if (y == tile.top && !tile.continues) {
        add_window(y);
      } else {
        move_window_down(y);
      }
      read_row(y);
    }
  }

 private:
  static constexpr int kLine = kCacheLine / sizeof(std::uint32_t);
  using Runs = std::span<const SatFullPlan::Run>;

  void add_window(int y) {
    std::fill_n(steps_, std::ptrdiff_t{tile_.width()} * pitch_, 0U);
    int distance = 0;
    for (const SatFullPlan::Tier& tier : plan_.tiers) {
      for (; distance < tier.half_width; ++distance) {
        add_row(y + distance, tier.row, 1);
        if (distance > 0) add_row(y - distance, tier.row, 1);
      }
    }
  }

  void move_window_down(int y) {
    for (const SatFullPlan::Tier& tier : plan_.tiers) {
      add_row(y + tier.half_width - 1, tier.boxes, 1);
      add_row(y - tier.half_width, tier.boxes, -1);
    }
  }

  void add_row(int y, Runs runs, int sign) {
    if (y < 0 || y >= pass_.guide().height) return;
    const int first = std::max(0, tile_.left - plan_.half_width_x);
    const int end = std::min(pass_.guide().width, tile_.right + plan_.half_width_x);
    locator_.locate(first, y, end - first, 1);
    if (range_.phases() == 1) {
      add_runs<false>(first, runs, sign);
    } else {
      add_runs<true>(first, runs, sign);
    }
  }

  // Column x of `steps_` holds by how much each slice's box sums at x exceed those at x - 1.
  template <bool kSplit>
  HWY_NOINLINE void add_runs(int first, Runs runs, int sign) {
    const std::int32_t* slices = locator_.starts();
    const std::int32_t* phases = locator_.phases();
    const auto whole = static_cast<std::uint32_t>(range_.phases());
    const std::ptrdiff_t pitch = pitch_;
    const int width = pass_.guide().width;
    const int left = tile_.left;
    // Adds the pixels [begin, end) to columns from `column` onwards, `advance` apart.
    const auto add = [&](int begin, int end, std::ptrdiff_t column, std::ptrdiff_t advance,
                         std::uint32_t weight) {
      HWY_UNROLL(4)
      for (std::ptrdiff_t i = begin - first; i < end - first; ++i, column += advance) {
        std::uint32_t* step = steps_ + column + slices[i];
        if constexpr (kSplit) {
          const auto phase = static_cast<std::uint32_t>(phases[i]);
          if (phase == whole) continue;  // Not finite.
          step[0] += weight * (whole - phase);
          step[1] += weight * phase;
        } else {
          *step += weight;
        }
      }
    };
    for (const SatFullPlan::Run& run : runs) {
      const auto weight = static_cast<std::uint32_t>(sign * run.weight);
      const int leaving = std::max(0, left + 1 - run.half_width);
      const int entering = std::min(width, left + run.half_width);
      add(leaving, entering, 0, 0, weight);
      add(entering, std::min(width, tile_.right + run.half_width - 1), pitch, pitch, weight);
      add(leaving, tile_.right - run.half_width, (leaving + run.half_width - left) * pitch, pitch,
          0 - weight);
    }
  }

  // The box along z. By shiftability the cosine terms of a pixel and of a slice combine into one
  // weight for their difference, which the tables hold.
  HWY_NOINLINE void read_row(int y) {
    const hn::RebindToUnsigned<FloatTag> tag;
    const int width = tile_.width();
    const int levels = levels_;
    const int middle = range_.window / 2 - 1;
    locator_.locate(tile_.left, y, width, range_.window);
    std::fill_n(sums_, levels, 0U);
    std::uint32_t* HWY_RESTRICT sums = sums_;
    for (int x = 0; x < width; ++x) {
      const std::uint32_t* steps = steps_ + std::ptrdiff_t{x} * pitch_;
      HWY_UNROLL(4)
      for (std::ptrdiff_t z = 0; z < levels; z += kLanes)
        hn::Store(hn::Load(tag, sums + z) + hn::Load(tag, steps + z), tag, sums + z);
      changes_[x] = weigh(sums, locator_.starts()[x] - middle, locator_.phases()[x]);
    }
    std::fill(changes_ + width, changes_ + round_up(width, kLanes), 0.0F);
    write_row(pass_.outputs[0], tile_.left, y, width, changes_);
  }

  // `lowest` is the slice at which the pixel's window begins, and `row` its offset in the tables.
  [[nodiscard]] HWY_INLINE float weigh(const std::uint32_t* sums, int lowest, int row) const {
    const float* u = range_.u.data() + row;
    const float* w = range_.w.data() + row;
    // The sums are read in the vectors that were just stored, since any others would stall.
    const int begin = std::max(0, lowest + kDensePadding) / kLanes * kLanes;
    const int end = std::min(levels_, lowest + range_.window - kDensePadding);
    Floats divisor = hn::Zero(kFloat);
    Floats dividend = hn::Zero(kFloat);
    for (std::ptrdiff_t z = begin; z < end; z += kLanes) {
      const auto counts = hn::Load(hn::RebindToUnsigned<FloatTag>(), sums + z);
      const Floats h = hn::ConvertTo(kFloat, hn::BitCast(kInt, counts));
      divisor = hn::MulAdd(h, hn::LoadU(kFloat, u + (z - lowest)), divisor);
      dividend = hn::MulAdd(h, hn::LoadU(kFloat, w + (z - lowest)), dividend);
    }
    const float weight = hn::GetLane(hn::SumOfLanes(kFloat, divisor));
    const float offset = hn::GetLane(hn::SumOfLanes(kFloat, dividend));
    return weight > 0 ? offset / weight * static_cast<float>(range_.spacing) * range_.gain : 0;
  }

  const SatFullPlan& plan_;
  const RangeTables& range_;
  const Pass& pass_;
  int levels_;  // The slices that can hold a pixel.
  int pitch_;   // An odd number of lines, or a slice's columns would share a cache set.
  SliceLocator locator_;
  std::uint32_t* steps_;
  std::uint32_t* sums_;
  float* changes_;
  Tile tile_;
};

}  // namespace

void filter_sat_full(const SatFullPlan& plan, const Pass& pass, ThreadPool& thread_pool) {
  constexpr int kTileWidth = 128;  // A row of all its slices still fits the second cache.
  const Tiles tiles = Tiles::stacked(pass.guide().width, pass.guide().height,
                                     std::max(kTileWidth, 2 * plan.half_width_x),
                                     plan.tiers.back().half_width, thread_pool.size());
  const auto make = [&](Arena& arena)
                        HWY_ATTR { return SatFullTile(plan, pass, tiles.tile_width(), arena); };
  run_tiles(thread_pool, tiles, make,
            [](SatFullTile& worker, const Tile& tile) HWY_ATTR { worker.filter(tile); });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(filter_sat_full);

void SatFullPlan::execute(const Pass& pass, ThreadPool& thread_pool,
                          FrameMemory& /*memory*/) const {
  HWY_DYNAMIC_DISPATCH(filter_sat_full)(*this, pass, thread_pool);
}

}  // namespace fbl
#endif
