// The `sat` engine in 16-bit lanes: the steps of sat_engine.cpp. See CompactSatPlan.

#include <algorithm>
#include <utility>

#include "engines/engines.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engines/compact_sat_engine.cpp"
#include <hwy/foreach_target.h>

#include "engines/compact_lattice-inl.h"
#include "engines/lane_sums-inl.h"
#include "engines/pass_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

constexpr hn::RebindToSigned<ShortTag> kSignedShort;

// Pixels are weighed in runs of this many: a multiple of every cell and vector.
constexpr int kRun = 24;
constexpr int kRowCapacity = CompactSatPlan::kMaxTileWidth + kRun;

class CompactSatTile {
 public:
  CompactSatTile(const CompactSatPlan& plan, const Pass& pass, const FrameCells& cells, int columns,
                 Arena& arena)
      : plan_(plan),
        pass_(pass),
        node_size_(plan.planes * kPlaneSlices),
        lattice_(plan, pass.guide, cells, columns + 1, arena),
        above_(arena.take<std::uint16_t>((columns + 1) * node_size_)),
        below_(arena.take<std::uint16_t>((columns + 1) * node_size_)),
        row_(arena.take<std::int16_t>((columns + 1) * node_size_)),
        origins_(arena.take<std::uint16_t>(kRowCapacity)),
        starts_(arena.take<std::uint16_t>(kRowCapacity)),
        tables_(arena.take<std::uint16_t>(kRowCapacity)),
        sums_(arena.take<std::int32_t>(std::size_t{2} * kRowCapacity)),
        changes_(arena.take<float>(kRowCapacity)) {}

  // `tile` is in cells.
  void filter(const Rect& tile) {
    const int cell = plan_.cell;
    left_ = tile.left * cell;
    width_ = std::min(tile.right * cell, pass_.guide.width) - left_;
    for (int x = 0; x < round_up(width_ + kRun, kShortLanes); ++x) {
      origins_[x] = static_cast<std::uint16_t>(std::min(x, width_ - 1) / cell * node_size_);
    }

    lattice_.start(tile.left, tile.width() + 1);
    for (int j = tile.top - 2 * plan_.reach; j < tile.bottom; ++j) {
      std::swap(above_, below_);
      lattice_.advance(j + plan_.reach, below_);
      if (j < tile.top) continue;
      for (int y = j * cell; y < std::min((j + 1) * cell, pass_.guide.height); ++y) {
        prefetch_row(pass_.channels[0].output, left_, y + 2, width_);
        interpolate((2 * (y - j * cell) + 1) * 8192 / cell, (tile.width() + 1) * node_size_);
        locate(y);
        with_constant<2, 3, 4, 6, 8, 12>(cell, [&](auto side) HWY_ATTR { weigh<side>(); });
        divide();
        write_row(pass_.channels[0], left_, y, width_, changes_);
      }
    }
  }

 private:
  // The row lies `down` / 2^14 of the way between the nodes. It gets half their scale, which leaves
  // room for the interpolation across.
  HWY_NOINLINE void interpolate(int down, std::ptrdiff_t count) {
    const auto lower = hn::Set(kSignedShort, static_cast<std::int16_t>(down));
    const auto upper = hn::Set(kSignedShort, static_cast<std::int16_t>(16384 - down));
    const auto* above = reinterpret_cast<const std::int16_t*>(above_);
    const auto* below = reinterpret_cast<const std::int16_t*>(below_);
    std::int16_t* HWY_RESTRICT row = row_;
    HWY_UNROLL(4)
    for (std::ptrdiff_t i = 0; i < count; i += kShortLanes) {
      hn::Store(hn::MulFixedPoint15(hn::Load(kSignedShort, above + i), upper) +
                    hn::MulFixedPoint15(hn::Load(kSignedShort, below + i), lower),
                kSignedShort, row + i);
    }
  }

  HWY_NOINLINE void locate(int y) {
    const std::uint8_t* pixels = pass_.guide.row<std::uint8_t>(y) + left_;
    const Shorts scale = hn::Set(kShort, plan_.slice_scale);
    const std::uint16_t* origins = origins_;
    std::uint16_t* HWY_RESTRICT starts = starts_;
    std::uint16_t* HWY_RESTRICT tables = tables_;
    const std::ptrdiff_t width = round_up(width_, kRun);
    HWY_UNROLL(2)
    for (std::ptrdiff_t x = 0; x < width; x += kShortLanes) {
      const Shorts levels = load_levels(pixels + x);
      hn::Store(hn::MulHigh(levels, scale) + hn::Load(kShort, origins + x), kShort, starts + x);
      hn::Store(hn::ShiftLeft<4>(levels), kShort, tables + x);
    }
  }

  // U.H and W.H for each pixel: the engine's largest cost. Only the ratios of a pixel's slices
  // matter, so it takes its nearer node whole and a constant share of the other.
  template <int kCell>
  HWY_NOINLINE void weigh() {
    const std::int16_t* left_nodes = row_;
    const std::int16_t* right_nodes = row_ + node_size_;
    const std::int16_t* weights = plan_.weights.data();
    const std::uint16_t* starts = starts_;
    const std::uint16_t* tables = tables_;
    std::int32_t* HWY_RESTRICT sums = sums_;
    // Parts of the dot product of pixel i's slices from k with its table from `entry`.
    const auto products = [&](int i, int k, int entry) HWY_ATTR {
      const int to_left = 2 * (i % kCell) + 1;
      const int to_right = 2 * kCell - to_left;
      const int share = 32767 * std::min(to_left, to_right) / std::max(to_left, to_right);
      const auto near = window((to_left < to_right ? left_nodes : right_nodes) + starts[i] + k);
      const auto far = window((to_left < to_right ? right_nodes : left_nodes) + starts[i] + k);
      return multiply_pairs(
          near + hn::MulFixedPoint15(far, hn::Set(kSignedShort, static_cast<std::int16_t>(share))),
          hn::Load(kSignedShort, weights + tables[i] + entry));
    };
    for (int left = width_; left > 0; left -= kRun, starts += kRun, tables += kRun) {
#if HWY_TARGET == HWY_AVX2
      // The window is in both halves of the vector, against U in one and W in the other.
      HWY_UNROLL(6)
      for (int first = 0; first < kRun; first += kBlockLanes, sums += kLanes) {
        hn::Store(block_sums([&](int i) HWY_ATTR { return products(i, 0, 0); }, first), kInt, sums);
      }
#else
      HWY_UNROLL(6)
      for (int first = 0; first < kRun; first += kLanes) {
        for (int table = 0; table <= kSliceGroup; table += kSliceGroup, sums += kLanes) {
          const auto dot = [&](int i) HWY_ATTR {
            Ints sum = products(i, 0, table);
            for (int k = kShortLanes; k < kSliceGroup; k += kShortLanes)
              sum += products(i, k, table + k);
            return sum;
          };
          hn::Store(block_sums(dot, first), kInt, sums);
        }
      }
#endif
    }
  }

  // A loop of its own, since the division's latency would stall the one above.
  HWY_NOINLINE void divide() {
    const std::int32_t* sums = sums_;
    const Floats spacing = all(plan_.spacing);
    float* HWY_RESTRICT changes = changes_;
    for (std::ptrdiff_t x = 0, width = width_; x < width; x += kLanes) {
      const Floats divisor =
          hn::ConvertTo(kFloat, load_blocks(kInt, sums + 2 * x) | hn::Set(kInt, 1));
      const Floats dividend = hn::ConvertTo(kFloat, load_blocks(kInt, sums + 2 * x + kBlockLanes));
      hn::Store(dividend * spacing / divisor, kFloat, changes + x);
    }
  }

  static HWY_INLINE hn::Vec<decltype(kSignedShort)> window(const std::int16_t* slices) {
#if HWY_TARGET == HWY_AVX2
    return {_mm256_broadcastsi128_si256(_mm_loadu_si128(reinterpret_cast<const __m128i*>(slices)))};
#else
    return hn::LoadU(kSignedShort, slices);
#endif
  }

  // Each product is added into one of the lanes.
  template <typename Vector>
  static HWY_INLINE Ints multiply_pairs(Vector a, Vector b) {
#if HWY_TARGET == HWY_SCALAR
    return hn::PromoteTo(kInt, a) * hn::PromoteTo(kInt, b);
#else
    Ints others = hn::Zero(kInt);
    const Ints some = hn::ReorderWidenMulAccumulate(kInt, a, b, hn::Zero(kInt), others);
    return some + others;
#endif
  }

  const CompactSatPlan& plan_;
  const Pass& pass_;
  std::ptrdiff_t node_size_;
  CompactLattice lattice_;
  std::uint16_t* above_;
  std::uint16_t* below_;
  std::int16_t* row_;
  std::uint16_t* origins_;  // For each pixel: its left node,
  std::uint16_t* starts_;   // its window in that node,
  std::uint16_t* tables_;   // and its row of weights.
  std::int32_t* sums_;      // A block of divisors, then one of dividends, and so on.
  float* changes_;
  int left_ = 0;
  int width_ = 0;
};

}  // namespace

void filter_compact_sat(const CompactSatPlan& plan, const Pass& pass, Team& team,
                        const FrameCells& cells) {
  const Tiles tiles = plan.tiles(divide_up(pass.guide.width, plan.cell),
                                 divide_up(pass.guide.height, plan.cell), team.size());
  const auto make = [&](Arena& arena) HWY_ATTR {
    return CompactSatTile(plan, pass, cells, tiles.tile_width(), arena);
  };
  run_tiles(team, tiles, make,
            [](CompactSatTile& worker, const Rect& tile) HWY_ATTR { worker.filter(tile); });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(filter_compact_sat);

void run_compact_sat(const CompactSatPlan& plan, const Pass& pass, Team& team) {
  filter_from_cells(plan, pass, team, {});
}

void filter_from_cells(const CompactSatPlan& plan, const Pass& pass, Team& team,
                       const FrameCells& cells) {
  HWY_DYNAMIC_DISPATCH(filter_compact_sat)(plan, pass, team, cells);
}

}  // namespace fbl
#endif
