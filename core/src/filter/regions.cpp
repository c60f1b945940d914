#include "filter/regions.h"

#include <algorithm>
#include <cassert>

#include "base/tiles.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filter/regions.cpp"
#include <hwy/foreach_target.h>

#include "image/samples-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// The share of the filtered picture along one row of a channel.
class RegionMask {
 public:
  RegionMask(std::span<const Region> regions, int feather, const Rect& area, Subsampling chroma)
      : regions_(regions), feather_(feather), area_(area), chroma_(chroma) {}

  // A subsampled sample is as far from a region as its furthest pixel, so that no pixel beyond
  // the feather changes.
  void fill(int y, int width, float* HWY_RESTRICT mask) const {
    std::fill_n(mask, round_up(width, kLanes), 0.0F);
    const int top = area_.top + std::max(chroma_.y.first_pixel(y), 0);
    const int bottom = std::min(area_.top + chroma_.y.last_pixel(y), area_.bottom - 1);
    for (const Region& each : regions_) {
      const Rect& region = each.area;
      const int down = std::max({region.top - top, bottom - (region.bottom - 1), 0});
      if (down > feather_) continue;
      const int begin = std::max(0, chroma_.x.sample_at(region.left - feather_ - area_.left));
      const int end =
          std::min(width, chroma_.x.sample_at(region.right + feather_ - area_.left) + 1);
      for (int x = begin / kLanes * kLanes; x < end; x += kLanes) {
        const Floats first =
            hn::MulAdd(hn::Iota(kFloat, static_cast<float>(x)), number(1 << chroma_.x.shift),
                       number(area_.left - chroma_.x.lead));
        const Floats left = hn::Max(first, number(area_.left));
        const Floats right = hn::Min(first + number(chroma_.x.shift), number(area_.right - 1));
        const Floats across = hn::ZeroIfNegative(
            hn::Max(number(region.left) - left, right - number(region.right - 1)));
        const Floats distance = hn::Sqrt(hn::MulAdd(across, across, number(down * down)));
        const Floats t = hn::IfThenElseZero(distance <= number(feather_),
                                            all(1) - distance / number(feather_ + 1));
        const Floats smoothstep = t * t * hn::NegMulAdd(all(2), t, all(3));
        hn::Store(hn::Max(smoothstep * all(each.strength), hn::Load(kFloat, mask + x)), kFloat,
                  mask + x);
      }
    }
  }

 private:
  static HWY_INLINE Floats number(int value) { return all(static_cast<float>(value)); }

  std::span<const Region> regions_;
  int feather_;
  Rect area_;
  Subsampling chroma_;
};

void fade(const RegionMask& mask, const Image& original, const Image& filtered,
          ThreadPool& thread_pool) {
  const auto make = [&](Arena& arena) { return arena.take<float>(original.width); };
  run_rows(thread_pool, original.height, make, [&](float* shares, int y) HWY_ATTR {
    mask.fill(y, original.width, shares);
    for_sample_type(original.type, [&]<typename T>(T) HWY_ATTR {
      const T* before = original.row<T>(y);
      T* after = filtered.row<T>(y);
      store_row(after, original.width, [&](int x) HWY_ATTR {
        const Floats base = load_floats(before + x);
        return hn::MulAdd(hn::Load(kFloat, shares + x), load_floats(after + x) - base, base);
      });
    });
  });
}

}  // namespace

void fade_channels(std::span<const Region> regions, int feather, const Rect& area,
                   const ChannelList& original, const ChannelList& filtered,
                   ThreadPool& thread_pool) {
  for (int i = 0; i < original.size(); ++i) {
    const Subsampling chroma = is_chroma(original[i].role) ? original.chroma : Subsampling{};
    fade(RegionMask(regions, feather, area, chroma), original[i].image, filtered[i].image,
         thread_pool);
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(fade_channels);

void fade_outside_regions(std::span<const Region> regions, int feather, const Rect& area,
                          const ChannelList& original, const ChannelList& filtered,
                          ThreadPool& thread_pool) {
  HWY_DYNAMIC_DISPATCH(fade_channels)(regions, feather, area, original, filtered, thread_pool);
}

void find_work_areas(std::span<const Region> regions, const Rect& frame, int margin, int alignment,
                     std::vector<Rect>& areas) {
  assert(margin >= 0 && alignment > 0);
  areas.clear();
  for (const Region& region : regions) {
    Rect area = region.area.grown(margin).clipped_to(frame);
    area.left -= area.left % alignment;
    area.top -= area.top % alignment;
    // An area that has swallowed one neighbour may now touch another.
    const auto touches = [&](const Rect& other) { return !area.clipped_to(other).empty(); };
    for (auto other = std::ranges::find_if(areas, touches); other != areas.end();
         other = std::ranges::find_if(areas, touches)) {
      area = area.joined_with(*other);
      areas.erase(other);
    }
    areas.push_back(area);
  }
}

}  // namespace fbl
#endif
