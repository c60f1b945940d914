// The `direct` engine in byte lanes. See ByteDirectPlan.

#include <algorithm>
#include <cstring>

#include "engines/engines.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engines/byte_direct_engine.cpp"
#include <hwy/foreach_target.h>

#include "engines/byte_window-inl.h"
#include "engines/pass_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

constexpr int kMargin = ByteDirectPlan::kMargin;

template <typename T, int kEntries>
class ByteDirectTile {
 public:
  ByteDirectTile(const ByteDirectPlan& plan, const Pass& pass, Arena& arena)
      : plan_(plan),
        pass_(pass),
        planes_(arena.take<std::int8_t>(BytePlanes::coarse(ByteDirectPlan::kCopies))),
        changes_(arena.take<float>(ByteDirectPlan::kTileWidth)) {}

  void filter(const Rect& tile) {
    const Rect frame{0, 0, pass_.guide.width, pass_.guide.height};
    const Rect inner = frame.grown(-plan_.reach);
    const Rect area = tile.grown(plan_.reach).clipped_to(frame);
    if (tile.clipped_to(inner) != tile) mark_inside(tile, area);
    int loaded = area.top;
    for (int y = tile.top; y < tile.bottom; ++y) {
      // A row ahead, so that its stores have drained before they are read unaligned.
      for (; loaded < std::min(y + plan_.reach + 2, area.bottom); ++loaded)
        load(tile, area, loaded);
      const std::int8_t* row = pixel(tile, tile.left, y);
      for (int i = 0; i < tile.width(); i += kPixels) {
        const int x = tile.left + i;
        if (y >= inner.top && y < inner.bottom && x >= inner.left &&
            std::min(x + kPixels, tile.right) <= inner.right) {
          sum_window<kDeep, kEntries, false>(plan_, row + i, changes_ + i);
        } else {
          sum_window<kDeep, kEntries, true>(plan_, row + i, changes_ + i);
        }
      }
      write_row(pass_.channels[0], tile.left, y, tile.width(), changes_);
    }
  }

 private:
  static constexpr bool kDeep = sizeof(T) > 1;

  [[nodiscard]] std::int8_t* pixel(const Rect& tile, int x, int y) const {
    return planes_ + (y - tile.top + plan_.reach) * ByteDirectPlan::kPitch +
           (x - tile.left + kMargin);
  }

  void mark_inside(const Rect& tile, const Rect& area) {
    std::memset(planes_ + BytePlanes::kInsideMask, 0, BytePlanes::kSize);
    for (int y = area.top; y < area.bottom; ++y) {
      std::memset(pixel(tile, area.left, y) + BytePlanes::kInsideMask, 0xFF, area.width());
    }
  }

  void load(const Rect& tile, const Rect& area, int y) {
    const hn::CappedTag<std::uint16_t, 16> wide;
    const hn::Rebind<std::uint8_t, decltype(wide)> narrow;
    constexpr int kStep = static_cast<int>(hn::MaxLanes(wide));
    const auto multiplier = hn::Set(wide, static_cast<std::uint16_t>(plan_.multiplier));
    const int unused_bits = 8 - plan_.spare_bits;
    // Stores the high byte of each lane.
    const auto store = [&](auto values, std::int8_t* to) HWY_ATTR {
      const auto bytes =
          hn::BitCast(hn::RebindToSigned<decltype(wide)>(), hn::ShiftRight<8>(values));
      hn::StoreU(hn::DemoteTo(narrow, bytes), narrow, reinterpret_cast<std::uint8_t*>(to));
    };
    const T* source = pass_.guide.row<T>(y) + area.left;
    std::int8_t* row = pixel(tile, area.left, y);
    prefetch_row(pass_.guide, area.left, y + 2, area.width());
    for (int x = 0, width = area.width(); x < width; x += kStep) {
      auto samples = hn::Zero(wide);
      if constexpr (kDeep) {
        samples = hn::ShiftLeftSame(hn::LoadU(wide, source + x), unused_bits);
        store(hn::ShiftLeft<ByteDirectPlan::kFineBits>(samples & hn::Set(wide, 0xFF)),
              row + BytePlanes::kFine + x);
      } else {
        samples = hn::ShiftLeft<8>(hn::PromoteTo(wide, hn::LoadU(narrow, source + x)));
      }
      store(samples ^ hn::Set(wide, 0x8000), row + x);
      const auto scaled = hn::ShiftRight<8>(samples) * multiplier;
      for (int copy = 0; copy < ByteDirectPlan::kCopies; ++copy) {
        const auto offset = static_cast<std::uint16_t>(0x8000 + ByteDirectPlan::threshold(copy));
        store(scaled + hn::Set(wide, offset), row + BytePlanes::coarse(copy) + x);
      }
    }
  }

  const ByteDirectPlan& plan_;
  const Pass& pass_;
  std::int8_t* planes_;
  float* changes_;
};

template <typename T, int kEntries>
void filter_tiles(const ByteDirectPlan& plan, const Pass& pass, Team& team) {
  // Cut in whole vectors, so that only the last column of tiles has idle lanes.
  const Tiles tiles(divide_up(pass.guide.width, kMargin), pass.guide.height,
                    ByteDirectPlan::kTileWidth / kMargin, BytePlanes::kTileHeight);
  const auto make = [&](Arena& arena)
                        HWY_ATTR { return ByteDirectTile<T, kEntries>(plan, pass, arena); };
  run_tiles(team, tiles, make, [&](ByteDirectTile<T, kEntries>& worker, const Rect& tile) HWY_ATTR {
    worker.filter({tile.left * kMargin, tile.top, std::min(tile.right * kMargin, pass.guide.width),
                   tile.bottom});
  });
}

}  // namespace

void filter_byte_direct(const ByteDirectPlan& plan, const Pass& pass, Team& team) {
  const auto filter = [&]<typename T>(T) {
    if (plan.entries == ByteDirectPlan::kShortTable) {
      filter_tiles<T, ByteDirectPlan::kShortTable>(plan, pass, team);
    } else {
      filter_tiles<T, ByteDirectPlan::kLongTable>(plan, pass, team);
    }
  };
  if (pass.guide.type == SampleType::kU8) return filter(std::uint8_t{});
  filter(std::uint16_t{});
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
