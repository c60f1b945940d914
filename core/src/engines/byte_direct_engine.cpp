// The `direct` engine in byte lanes: a shuffle looks up 32 weights at once. See ByteDirectPlan.

#include <algorithm>
#include <cstring>

#include "engines/engines.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engines/byte_direct_engine.cpp"
#include <hwy/foreach_target.h>

#include "engines/pass_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

constexpr int kTileWidth = 256;
constexpr int kTileHeight = 64;
constexpr int kMargin = 32;  // Keeps the tile's own pixels aligned.
constexpr std::ptrdiff_t kPitch = kTileWidth + 2 * kMargin;
constexpr std::ptrdiff_t kPlaneSize = kPitch * (kTileHeight + 2 * ByteDirectPlan::kMaxReach + 1);

// The planes of a tile's scratch memory. Levels are stored less 128, as signed bytes.
constexpr std::ptrdiff_t kInsideMask = kPlaneSize;
constexpr std::ptrdiff_t coarse_copy(int copy) { return (2 + copy) * kPlaneSize; }

#if HWY_TARGET == HWY_SCALAR

constexpr int kPixels = 1;

template <bool kNearBorder>
HWY_INLINE void sum_window(const ByteDirectPlan& plan, const std::int8_t* pixel,
                           std::int16_t* pull, std::int16_t* weight) {
  int pulls = 0;
  int weights = plan.centre_weight;
  for (int copy = 0; copy < ByteDirectPlan::kCopies; ++copy) {
    for (const ByteDirectPlan::Pair& pair : plan.pairs[copy]) {
      const std::ptrdiff_t offset = pair.dy * kPitch + pair.dx;
      for (const std::int8_t* tap : {pixel + offset, pixel - offset}) {
        const int entry = std::abs(tap[coarse_copy(copy)] - pixel[coarse_copy(copy)]);
        if (entry >= ByteDirectPlan::kEntries || (kNearBorder && tap[kInsideMask] == 0)) continue;
        pulls += pair.weights[entry] * (*tap - *pixel);
        weights += pair.weights[entry];
      }
    }
  }
  *pull = static_cast<std::int16_t>(pulls);
  *weight = static_cast<std::int16_t>(weights);
}

#else

constexpr hn::CappedTag<std::int8_t, 32> kSigned;
constexpr hn::RebindToUnsigned<decltype(kSigned)> kUnsigned;
constexpr hn::Repartition<std::int16_t, decltype(kSigned)> kWide;
constexpr int kPixels = static_cast<int>(hn::MaxLanes(kSigned));
using Signed = hn::Vec<decltype(kSigned)>;
using Unsigned = hn::Vec<decltype(kUnsigned)>;
using Wide = hn::Vec<decltype(kWide)>;

// Multiplies lane by lane, and adds each two neighbouring products. Weights are under 128.
HWY_INLINE Wide multiply_pairs(Unsigned weights, Signed levels) {
#if HWY_TARGET == HWY_AVX2
  return Wide{_mm256_maddubs_epi16(weights.raw, levels.raw)};
#elif HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
  return Wide{_mm_maddubs_epi16(weights.raw, levels.raw)};
#else
  const Wide a = hn::BitCast(kWide, weights);
  const Wide b = hn::BitCast(kWide, levels);
  return (a & hn::Set(kWide, 0xFF)) * hn::ShiftRight<8>(hn::ShiftLeft<8>(b)) +
         hn::ShiftRight<8>(a) * hn::ShiftRight<8>(b);
#endif
}

// Zero for an entry past the table.
HWY_INLINE Unsigned look_up(Unsigned table, Unsigned entry) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
  return hn::TableLookupBytesOr0(table, hn::SaturatedAdd(entry, hn::Set(kUnsigned, 0x70)));
#elif HWY_TARGET == HWY_NEON
  return hn::TableLookupBytes(table, entry);  // Does so by itself.
#else
  const Unsigned last = hn::Set(kUnsigned, ByteDirectPlan::kEntries - 1);
  return hn::IfThenZeroElse(entry > last, hn::TableLookupBytes(table, entry & last));
#endif
}

// Interleaving works within 128-bit blocks; this puts the pixels back in order.
HWY_INLINE void store_in_order(Wide lower, Wide upper, std::int16_t* pixels) {
#if HWY_TARGET == HWY_AVX2
  hn::Store(hn::ConcatLowerLower(kWide, upper, lower), kWide, pixels);
  hn::Store(hn::ConcatUpperUpper(kWide, upper, lower), kWide, pixels + kPixels / 2);
#else
  hn::Store(lower, kWide, pixels);
  hn::Store(upper, kWide, pixels + kPixels / 2);
#endif
}

// The sums of weight * (neighbour - pixel) and of weight, for kPixels pixels.
template <bool kNearBorder>
HWY_INLINE void sum_window(const ByteDirectPlan& plan, const std::int8_t* pixels,
                           std::int16_t* pulls, std::int16_t* weights) {
  const Signed ones = hn::Set(kSigned, 1);
  Wide lower_sum = hn::Zero(kWide);
  Wide upper_sum = hn::Zero(kWide);
  Wide lower_weight = hn::Zero(kWide);
  Wide upper_weight = hn::Zero(kWide);
  for (int copy = 0; copy < ByteDirectPlan::kCopies; ++copy) {
    const std::int8_t* coarse = pixels + coarse_copy(copy);
    const Signed centre = hn::Load(kSigned, coarse);
    for (const ByteDirectPlan::Pair& pair : plan.pairs[copy]) {
      const Unsigned table = hn::LoadDup128(kUnsigned, pair.weights.data());
      const auto weigh = [&](std::ptrdiff_t tap) HWY_ATTR {
        const Signed difference = hn::SaturatedSub(centre, hn::LoadU(kSigned, coarse + tap));
        const Unsigned weight = look_up(table, hn::BitCast(kUnsigned, hn::Abs(difference)));
        if constexpr (!kNearBorder) return weight;
        return weight & hn::BitCast(kUnsigned, hn::LoadU(kSigned, pixels + kInsideMask + tap));
      };
      const std::ptrdiff_t offset = pair.dy * kPitch + pair.dx;
      const Unsigned ahead_weight = weigh(offset);
      const Unsigned behind_weight = weigh(-offset);
      const Signed ahead = hn::LoadU(kSigned, pixels + offset);
      const Signed behind = hn::LoadU(kSigned, pixels - offset);
      const Unsigned lower = hn::InterleaveLower(kUnsigned, ahead_weight, behind_weight);
      const Unsigned upper = hn::InterleaveUpper(kUnsigned, ahead_weight, behind_weight);
      lower_sum += multiply_pairs(lower, hn::InterleaveLower(kSigned, ahead, behind));
      upper_sum += multiply_pairs(upper, hn::InterleaveUpper(kSigned, ahead, behind));
      lower_weight += multiply_pairs(lower, ones);
      upper_weight += multiply_pairs(upper, ones);
    }
  }
  // The sums of levels may have wrapped, but what is left of them here fits.
  const Signed own = hn::Load(kSigned, pixels);
  const Wide lower_own = hn::ShiftRight<8>(hn::BitCast(kWide, hn::InterleaveLower(kSigned, own, own)));
  const Wide upper_own = hn::ShiftRight<8>(hn::BitCast(kWide, hn::InterleaveUpper(kSigned, own, own)));
  const Wide centre_weight = hn::Set(kWide, static_cast<std::int16_t>(plan.centre_weight));
  store_in_order(lower_sum - lower_own * lower_weight, upper_sum - upper_own * upper_weight, pulls);
  store_in_order(lower_weight + centre_weight, upper_weight + centre_weight, weights);
}

#endif

class ByteDirectTile {
 public:
  ByteDirectTile(const ByteDirectPlan& plan, const Pass& pass, Arena& arena)
      : plan_(plan),
        pass_(pass),
        planes_(arena.take<std::int8_t>(coarse_copy(ByteDirectPlan::kCopies))),
        pulls_(arena.take<std::int16_t>(kTileWidth)),
        weights_(arena.take<std::int16_t>(kTileWidth)),
        changes_(arena.take<float>(kTileWidth)) {}

  void filter(const Rect& tile) {
    const Rect frame{0, 0, pass_.guide.width, pass_.guide.height};
    const Rect inner = frame.grown(-plan_.reach);
    load(tile, tile.grown(plan_.reach).clipped_to(frame));
    for (int y = tile.top; y < tile.bottom; ++y) {
      const std::int8_t* row = pixel(tile, tile.left, y);
      for (int i = 0; i < tile.width(); i += kPixels) {
        const int x = tile.left + i;
        if (y >= inner.top && y < inner.bottom && x >= inner.left &&
            std::min(x + kPixels, tile.right) <= inner.right) {
          sum_window<false>(plan_, row + i, pulls_ + i, weights_ + i);
        } else {
          sum_window<true>(plan_, row + i, pulls_ + i, weights_ + i);
        }
      }
      divide(tile.width());
      write_row(pass_.channels[0], tile.left, y, tile.width(), changes_);
    }
  }

 private:
  [[nodiscard]] std::int8_t* pixel(const Rect& tile, int x, int y) const {
    return planes_ + (y - tile.top + plan_.reach) * kPitch + (x - tile.left + kMargin);
  }

  void load(const Rect& tile, const Rect& area) {
    const hn::CappedTag<std::uint16_t, 16> wide;
    const hn::Rebind<std::uint8_t, decltype(wide)> narrow;
    constexpr int kStep = static_cast<int>(hn::MaxLanes(wide));
    const auto multiplier = hn::Set(wide, static_cast<std::uint16_t>(plan_.multiplier));
    const auto store = [&](auto levels, std::int8_t* to) HWY_ATTR {
      hn::StoreU(levels ^ hn::Set(narrow, 0x80), narrow, reinterpret_cast<std::uint8_t*>(to));
    };
    for (int y = area.top; y < area.bottom; ++y) {
      const std::uint8_t* source = pass_.guide.row<std::uint8_t>(y) + area.left;
      std::int8_t* row = pixel(tile, area.left, y);
      for (int x = 0; x < area.width(); x += kStep) {
        const auto levels = hn::LoadU(narrow, source + x);
        const auto scaled = hn::PromoteTo(wide, levels) * multiplier;
        store(levels, row + x);
        for (int copy = 0; copy < ByteDirectPlan::kCopies; ++copy) {
          const auto threshold = static_cast<std::uint16_t>(ByteDirectPlan::threshold(copy));
          const auto coarse = hn::ShiftRight<8>(scaled + hn::Set(wide, threshold));
          store(hn::DemoteTo(narrow, hn::BitCast(hn::RebindToSigned<decltype(wide)>(), coarse)),
                row + coarse_copy(copy) + x);
        }
      }
    }

    const Rect whole = tile.grown(plan_.reach);
    if (area.width() == whole.width() && area.height() == whole.height()) return;
    std::memset(planes_ + kInsideMask, 0, kPlaneSize);
    for (int y = area.top; y < area.bottom; ++y) {
      std::memset(pixel(tile, area.left, y) + kInsideMask, 0xFF, area.width());
    }
  }

  void divide(int width) {
    for (int x = 0; x < width; x += kLanes) {
      hn::Store(load_floats(pulls_ + x) / load_floats(weights_ + x), kFloat, changes_ + x);
    }
  }

  const ByteDirectPlan& plan_;
  const Pass& pass_;
  std::int8_t* planes_;
  std::int16_t* pulls_;
  std::int16_t* weights_;
  float* changes_;
};

}  // namespace

void filter_byte_direct(const ByteDirectPlan& plan, const Pass& pass, Team& team) {
  // Cut in whole vectors, so that only the last column of tiles has idle lanes.
  const Tiles tiles(divide_up(pass.guide.width, kMargin), pass.guide.height, kTileWidth / kMargin,
                    kTileHeight);
  const auto make = [&](Arena& arena) HWY_ATTR { return ByteDirectTile(plan, pass, arena); };
  run_tiles(team, tiles, make, [&](ByteDirectTile& worker, const Rect& tile) HWY_ATTR {
    worker.filter({tile.left * kMargin, tile.top, std::min(tile.right * kMargin, pass.guide.width),
                   tile.bottom});
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(filter_byte_direct);

void run_byte_direct(const ByteDirectPlan& plan, const Pass& pass, Team& team) {
  HWY_DYNAMIC_DISPATCH(filter_byte_direct)(plan, pass, team);
}

}  // namespace fbl
#endif
