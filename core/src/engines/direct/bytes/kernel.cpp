// The `direct` engine in byte lanes. See ByteDirectPlan.

#include <algorithm>
#include <cstring>
#include <type_traits>

#include "base/tiles.h"
#include "engines/direct/bytes/plan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engines/direct/bytes/kernel.cpp"
#include <hwy/foreach_target.h>

#include "engines/direct/bytes/window-inl.h"
#include "engines/pass/write_row-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

constexpr int kMargin = ByteDirectPlan::kMargin;
constexpr int kTileHeight = 64;

// Fills the levels and fine bits of a row. The loop is plain enough for compilers to vectorise.
template <typename T>
HWY_INLINE void split_samples(const T* HWY_RESTRICT samples, int count, int spare_bits,
                              std::int8_t* HWY_RESTRICT levels) {
  for (int x = 0; x < count; ++x) {
    if constexpr (sizeof(T) == 1) {
      levels[x] = static_cast<std::int8_t>(samples[x] ^ 0x80);
    } else {
      const auto scaled =
          static_cast<std::uint16_t>(samples[x] * static_cast<std::uint16_t>(256 >> spare_bits));
      levels[x] = static_cast<std::int8_t>((scaled >> 8) ^ 0x80);
      levels[BytePlanes::kFine + x] =
          static_cast<std::int8_t>((scaled & 0xFF) >> (8 - ByteDirectPlan::kFineBits));
    }
  }
}

template <typename T>
void split_row(const ByteDirectPlan& plan, const T* samples, int width, std::int8_t* levels) {
  const int count = round_up(width, kPixels);
  split_samples(samples, count, plan.spare_bits, levels);
  const auto multiplier = static_cast<std::uint16_t>(plan.multiplier);
  for (int copy = 0; copy < plan.copies; ++copy) {
    // Levels are 128 low here, and so is the result.
    const auto offset =
        static_cast<std::uint16_t>(128 * multiplier + 0x8000 + plan.threshold(copy));
    std::int8_t* HWY_RESTRICT coarse = levels + BytePlanes::coarse(copy);
#if HWY_TARGET == HWY_SCALAR
    for (int x = 0; x < count; ++x)
      coarse[x] = static_cast<std::int8_t>((levels[x] * multiplier + offset) >> 8);
#else
    // Even and odd bytes are worked on where they lie, so nothing needs packing.
    const Wide factor = hn::Set(kWide, static_cast<std::int16_t>(multiplier));
    const Wide bias = hn::Set(kWide, static_cast<std::int16_t>(offset));
    const hn::RebindToUnsigned<decltype(kWide)> words;
    for (int x = 0; x < count; x += kPixels) {
      const Wide pairs = hn::BitCast(kWide, hn::LoadU(kSigned, levels + x));
      const auto even =
          hn::BitCast(words, hn::ShiftRight<8>(hn::ShiftLeft<8>(pairs)) * factor + bias);
      const auto odd = hn::BitCast(words, hn::ShiftRight<8>(pairs) * factor + bias);
      hn::StoreU(hn::BitCast(kSigned, hn::ShiftRight<8>(even) | (odd & hn::Set(words, 0xFF00))),
                 kSigned, coarse + x);
    }
#endif
  }
}

// Copies a tile and its margin into byte planes, and sums each pixel's window from those.
template <Averaged kWhat, int kEntries>
class ByteDirectTile {
 public:
  ByteDirectTile(const ByteDirectPlan& plan, const Pass& pass, Arena& arena)
      : plan_(plan),
        pass_(pass),
        planes_(arena.take<std::int8_t>(std::size_t{ByteDirectPlan::kPitch} *
                                        (kTileHeight + 2 * plan.radius))),
        changes_(arena.take<float>(ByteDirectPlan::kTileWidth)) {}

  void filter(const Rect& tile) {
    const Rect frame{0, 0, pass_.guide().width, pass_.guide().height};
    const Rect inner = frame.grown(-plan_.radius);
    const Rect area = tile.grown(plan_.radius).clipped_to(frame);
    if (tile.clipped_to(inner) != tile) mark_inside(tile, area);
    int loaded = area.top;
    for (int y = tile.top; y < tile.bottom; ++y) {
      // A row ahead, so that its stores have drained before they are read unaligned.
      for (; loaded < std::min(y + plan_.radius + 2, area.bottom); ++loaded)
        load(tile, area, loaded);
      prefetch_row<Access::kWrite>(pass_.outputs[0].image, tile.left, y + 2, tile.width());
      const std::int8_t* row = pixel(tile, tile.left, y);
      for (int i = 0; i < tile.width(); i += kPixels) {
        const int x = tile.left + i;
        if (y >= inner.top && y < inner.bottom && x >= inner.left &&
            std::min(x + kPixels, tile.right) <= inner.right) {
          sum_window<kWhat, kEntries, false>(plan_, row + i, changes_ + i);
        } else {
          sum_window<kWhat, kEntries, true>(plan_, row + i, changes_ + i);
        }
      }
      write_row(pass_.outputs[0], tile.left, y, tile.width(), changes_);
    }
  }

 private:
  using T = std::conditional_t<kWhat == Averaged::kDeepSamples, std::uint16_t, std::uint8_t>;

  [[nodiscard]] std::int8_t* pixel(const Rect& tile, int x, int y) const {
    return planes_ + (y - tile.top + plan_.radius) * ByteDirectPlan::kPitch +
           (x - tile.left + kMargin);
  }

  void mark_inside(const Rect& tile, const Rect& area) {
    for (int y = tile.top - plan_.radius; y < tile.bottom + plan_.radius; ++y) {
      std::memset(pixel(tile, tile.left - kMargin, y) + BytePlanes::kInsideMask, 0,
                  BytePlanes::kWidth);
      if (y < area.top || y >= area.bottom) continue;
      std::memset(pixel(tile, area.left, y) + BytePlanes::kInsideMask, 0xFF, area.width());
    }
  }

  HWY_NOINLINE void load(const Rect& tile, const Rect& area, int y) {
    const int left = area.left / kPixels * kPixels;  // So that no store straddles two cache lines.
    prefetch_row(pass_.guide(), left, y + 2, area.right - left);
    split_row(plan_, pass_.guide().row<T>(y) + left, area.right - left, pixel(tile, left, y));
    if constexpr (kWhat == Averaged::kTarget) {
      const Image& target = pass_.outputs[0].source;
      prefetch_row(target, left, y + 2, area.right - left);
      split_samples(target.row<T>(y) + left, round_up(area.right - left, kPixels), 0,
                    pixel(tile, left, y) + BytePlanes::kTarget);
    }
  }

  const ByteDirectPlan& plan_;
  const Pass& pass_;
  std::int8_t* planes_;
  float* changes_;
};

template <Averaged kWhat, int kEntries>
void filter_tiles(const ByteDirectPlan& plan, const Pass& pass, ThreadPool& thread_pool) {
  // Cut in whole vectors, so that only the last column of tiles has idle lanes.
  const Tiles tiles(divide_up(pass.guide().width, kMargin), pass.guide().height,
                    ByteDirectPlan::kTileWidth / kMargin, kTileHeight);
  const auto make = [&](Arena& arena)
                        HWY_ATTR { return ByteDirectTile<kWhat, kEntries>(plan, pass, arena); };
  run_tiles(thread_pool, tiles, make,
            [&](ByteDirectTile<kWhat, kEntries>& worker, const Rect& tile) HWY_ATTR {
              worker.filter({tile.left * kMargin, tile.top,
                             std::min(tile.right * kMargin, pass.guide().width), tile.bottom});
            });
}

}  // namespace

void filter_byte_direct(const ByteDirectPlan& plan, const Pass& pass, ThreadPool& thread_pool) {
  if (pass.targets() > 0) {
    return with_constant<ByteDirectPlan::kLongTable, ByteDirectPlan::kTargetTable>(
        plan.entries,
        [&](auto entries) { filter_tiles<Averaged::kTarget, entries>(plan, pass, thread_pool); });
  }
  with_constant<ByteDirectPlan::kShortTable, ByteDirectPlan::kLongTable>(
      plan.entries, [&](auto entries) {
        if (pass.guide().type == SampleType::kU8)
          return filter_tiles<Averaged::kBytes, entries>(plan, pass, thread_pool);
        filter_tiles<Averaged::kDeepSamples, entries>(plan, pass, thread_pool);
      });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(filter_byte_direct);

void ByteDirectPlan::execute(const Pass& pass, ThreadPool& thread_pool,
                             FrameMemory& /*memory*/) const {
  HWY_DYNAMIC_DISPATCH(filter_byte_direct)(*this, pass, thread_pool);
}

}  // namespace fbl
#endif
