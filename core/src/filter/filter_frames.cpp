// Filter's calls for video frames.

#include <algorithm>
#include <numeric>

#include "base/error.h"
#include "filter/filter.h"
#include "image/io/frame_io.h"

namespace fbl {
namespace {

Footprint frame_footprint(const Plans& plans, const Subsampling& chroma) {
  const int subsampling = 1 << std::max(chroma.x.shift, chroma.y.shift);
  const Footprint luma = plans.full->footprint();
  if (plans.chroma == nullptr) return {luma.reach, std::lcm(luma.alignment, subsampling)};
  const Footprint colour = plans.chroma->footprint();
  return {std::max(luma.reach, (colour.reach + 1) * subsampling),
          std::lcm(luma.alignment, colour.alignment * subsampling)};
}

}  // namespace

void Filter::filter_frame(const Frame& given) {
  validate(given);
  noise_level_ = 0;
  if (options_.neutral_in_time()) return;
  const Frame frame = without_idle_alpha(given, smoother_.team());
  const Plans plans = smoother_.plan(options_, frame_shapes(frame, options_.chroma_role()));
  const ChannelList loaded = load_frame(frame, options_.chroma_role(), loaded_, smoother_.team());
  const ChannelList result = sequence_.smooth(smoother_, options_, plans, loaded,
                                              writable_views(frame), frame.parity, &loaded_);
  noise_level_ = sequence_.noise_level();
  store_frame(result, frame, Storing::kChanges, smoother_.team());
}

void Filter::filter_regions(const Frame& given, std::span<const Region> regions, int feather) {
  validate(given);
  noise_level_ = 0;
  const Frame frame = without_idle_alpha(given, smoother_.team());
  require_in_range("the feather", feather, 0, kMaxFeather);
  const Rect whole{0, 0, frame.width(), frame.height()};
  regions_.clear();
  for (Region region : regions) {
    region.area = region.area.clipped_to(whole);
    if (!region.area.empty()) regions_.push_back(region);
  }
  if (options_.neutral_in_time() || regions_.empty()) return;

  // On the frame's own lattice, a region that moves does not make its pixels shimmer.
  const Plans plans = smoother_.plan(options_, frame_shapes(frame, options_.chroma_role()));
  const bool measures = options_.measures_noise();
  if (options_.denoise > 0) {
    areas_.assign(1, whole);
  } else {
    const Footprint own = frame_footprint(plans, frame.chroma);
    const Footprint more = measures ? Sequence::kFootprint : Footprint{0, 1};
    find_work_areas(regions_, whole, feather + own.reach * options_.iterations + more.reach,
                    std::lcm(own.alignment, more.alignment), areas_);
  }

  // Noise is measured, and earlier frames are kept, on the whole frame, since a region may move
  // anywhere.
  Team& team = smoother_.team();
  const ChannelList all =
      measures ? load_frame(frame, options_.chroma_role(), loaded_, team) : ChannelList{};
  if (measures) sequence_.observe(options_, all, frame.parity, team);
  for (const Rect& area : areas_) {
    const Frame part = frame.cropped(area);
    const ChannelList loaded =
        measures ? all.cropped(area) : load_frame(part, options_.chroma_role(), loaded_, team);
    const ChannelList result = measures ? sequence_.smooth_area(smoother_, options_, plans, area)
                                        : sequence_.smooth(smoother_, options_, plans, loaded);
    noise_level_ = sequence_.noise_level();
    fade_outside_regions(regions_, feather, area, loaded, result, team);
    store_frame(result, part, Storing::kChanges, team);
  }
}

}  // namespace fbl
