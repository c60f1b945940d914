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

// A cell's pixels lie at fractions of 2^15 between its nodes.
std::int16_t fraction(int offset, int cell) {
  return static_cast<std::int16_t>((2 * offset + 1) * 16384 / cell);
}

class CompactSatTile {
 public:
  CompactSatTile(const CompactSatPlan& plan, const Pass& pass, int columns, Arena& arena)
      : plan_(plan),
        pass_(pass),
        node_size_(plan.planes * kPlaneSlices),
        lattice_(plan, pass.guide, columns + 1, arena),
        above_(arena.take<std::uint16_t>((columns + 1) * node_size_)),
        below_(arena.take<std::uint16_t>((columns + 1) * node_size_)),
        row_(arena.take<std::int16_t>((columns + 1) * node_size_)),
        fractions_(arena.take<std::int16_t>(kPeriod * kShortLanes)),
        origins_(arena.take<std::uint16_t>(CompactSatPlan::kMaxTileWidth)),
        starts_(arena.take<std::uint16_t>(CompactSatPlan::kMaxTileWidth)),
        tables_(arena.take<std::uint16_t>(CompactSatPlan::kMaxTileWidth)),
        changes_(arena.take<float>(CompactSatPlan::kMaxTileWidth)) {}

  // `tile` is in cells.
  void filter(const Rect& tile) {
    const int cell = plan_.cell;
    left_ = tile.left * cell;
    width_ = std::min(tile.right * cell, pass_.guide.width) - left_;
    for (int x = 0; x < round_up(width_, kShortLanes); ++x) {
      origins_[x] = static_cast<std::uint16_t>(std::min(x, width_ - 1) / cell * node_size_);
    }
    for (std::ptrdiff_t x = 0; x < kPeriod; ++x) {
      std::fill_n(fractions_ + x * kShortLanes, kShortLanes,
                  fraction(static_cast<int>(x) % cell, cell));
    }

    lattice_.start(tile.left, tile.width() + 1);
    for (int j = tile.top - 2 * plan_.reach; j < tile.bottom; ++j) {
      std::swap(above_, below_);
      lattice_.advance(j + plan_.reach, below_);
      if (j < tile.top) continue;
      for (int y = j * cell; y < std::min((j + 1) * cell, pass_.guide.height); ++y) {
        prefetch_row(pass_.channels[0].output, left_, y + 2, width_);
        interpolate(fraction(y - j * cell, cell), (tile.width() + 1) * node_size_);
        locate(y);
        weigh();
        write_row(pass_.channels[0], left_, y, width_, changes_);
      }
    }
  }

 private:
  static constexpr std::ptrdiff_t kPeriod = 24;  // A multiple of every cell and vector.

  HWY_NOINLINE void interpolate(std::int16_t down, std::ptrdiff_t count) {
    const auto lower = hn::Set(kSignedShort, down);
    const auto upper = hn::Set(kSignedShort, static_cast<std::int16_t>(32768 - down));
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
    const std::ptrdiff_t width = width_;
    HWY_UNROLL(2)
    for (std::ptrdiff_t x = 0; x < width; x += kShortLanes) {
      const Shorts levels = load_levels(pixels + x);
      hn::Store(hn::MulHigh(levels, scale) + hn::Load(kShort, origins + x), kShort, starts + x);
      hn::Store(hn::ShiftLeft<4>(levels), kShort, tables + x);
    }
  }

  // (W.H) / (U.H) for each pixel: half of the engine's time.
  HWY_NOINLINE void weigh() {
    const std::int16_t* left_nodes = row_;
    const std::int16_t* right_nodes = row_ + node_size_;
    const std::int16_t* weights = plan_.weights.data();
    const std::uint16_t* starts = starts_;
    const std::uint16_t* tables = tables_;
    const std::int16_t* fractions = fractions_;
    const std::int16_t* period_end = fractions_ + kPeriod * kShortLanes;
    const Floats spacing = all(plan_.spacing);
    float* HWY_RESTRICT changes = changes_;
    for (std::ptrdiff_t x = 0, width = width_; x < width; x += kLanes) {
      // The dot products of pixel i's slices from k with its table from `entry`, in parts.
      const auto products = [&](int i, int k, int entry) HWY_ATTR {
        const auto left = window(left_nodes + starts[x + i] + k);
        const auto rise = window(right_nodes + starts[x + i] + k) - left;
        const auto t = hn::Load(kSignedShort, fractions + std::ptrdiff_t{i} * kShortLanes);
        return multiply_pairs(left + hn::MulFixedPoint15(rise, t),
                              hn::Load(kSignedShort, weights + tables[x + i] + entry));
      };
      Ints divisor;
      Ints dividend;
#if HWY_TARGET == HWY_AVX2
      // The window is in both halves of the vector, against U in one and W in the other.
      half_sums([&](int i) HWY_ATTR { return products(i, 0, 0); }, divisor, dividend);
#else
      const auto dot = [&](int table) HWY_ATTR {
        return lane_sums([&](int i) HWY_ATTR {
          Ints sum = products(i, 0, table);
          for (int k = kShortLanes; k < kSliceGroup; k += kShortLanes)
            sum += products(i, k, table + k);
          return sum;
        });
      };
      divisor = dot(0);
      dividend = dot(kSliceGroup);
#endif
      const Floats positive = hn::ConvertTo(kFloat, divisor | hn::Set(kInt, 1));
      hn::Store(hn::ConvertTo(kFloat, dividend) * spacing / positive, kFloat, changes + x);
      fractions += std::ptrdiff_t{kLanes} * kShortLanes;
      if (fractions == period_end) fractions -= kPeriod * kShortLanes;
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
  std::int16_t* fractions_;  // A vector for each pixel of a period.
  std::uint16_t* origins_;   // For each pixel: its left node,
  std::uint16_t* starts_;    // its window in that node,
  std::uint16_t* tables_;    // and its row of weights.
  float* changes_;
  int left_ = 0;
  int width_ = 0;
};

}  // namespace

void filter_compact_sat(const CompactSatPlan& plan, const Pass& pass, Team& team) {
  const Tiles tiles = plan.tiles(divide_up(pass.guide.width, plan.cell),
                                 divide_up(pass.guide.height, plan.cell), team.size());
  const auto make = [&](Arena& arena)
                        HWY_ATTR { return CompactSatTile(plan, pass, tiles.tile_width(), arena); };
  run_tiles(team, tiles, make,
            [](CompactSatTile& worker, const Rect& tile) HWY_ATTR { worker.filter(tile); });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(filter_compact_sat);

void run_compact_sat(const CompactSatPlan& plan, const Pass& pass, Team& team) {
  HWY_DYNAMIC_DISPATCH(filter_compact_sat)(plan, pass, team);
}

}  // namespace fbl
#endif
