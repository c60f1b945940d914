// Filter's calls for video frames.

#include <algorithm>
#include <numeric>

#include "base/error.h"
#include "filter/filter.h"
#include "image/io/frame_io.h"

namespace fbl {

void Filter::filter_frame(const Frame& given) {
  validate(given);
  if (options_.neutral_in_time()) return;
  const Frame frame = without_idle_alpha(given, smoother_.team());
  const Plans plans = smoother_.plan(options_, frame_shapes(frame, options_.chroma_role()));
  const ChannelList loaded = load_frame(frame, options_.chroma_role(), loaded_, smoother_.team());
  const ChannelList result =
      sequence_.smooth(smoother_, options_, plans, loaded, writable_views(frame), frame.parity);
  store_frame(loaded, result, frame, smoother_.team());
}

void Filter::filter_regions(const Frame& given, std::span<const Region> regions, int feather) {
  validate(given);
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
  const int subsampling = 1 << std::max(frame.chroma.x.shift, frame.chroma.y.shift);
  int context = plans.full->footprint().reach;
  int grid = std::lcm(plans.full->footprint().alignment, subsampling);
  if (plans.chroma != nullptr) {
    context = std::max(context, (plans.chroma->footprint().reach + 1) * subsampling);
    grid = std::lcm(grid, plans.chroma->footprint().alignment * subsampling);
  }
  find_work_areas(regions_, whole, feather + context * options_.iterations, grid, areas_);
  // Earlier frames are kept whole, since a region may move anywhere.
  if (options_.sigma_temporal > 0) areas_.assign(1, whole);

  Team& team = smoother_.team();
  for (const Rect& area : areas_) {
    const Frame part = frame.cropped(area);
    const ChannelList loaded = load_frame(part, options_.chroma_role(), loaded_, team);
    const ChannelList result =
        sequence_.smooth(smoother_, options_, plans, loaded, {}, frame.parity);
    fade_outside_regions(regions_, feather, area, loaded, result, team);
    store_frame(loaded, result, part, team);
  }
}

}  // namespace fbl
