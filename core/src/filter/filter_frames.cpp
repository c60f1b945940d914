// Filter's calls for video frames.

#include <algorithm>
#include <numeric>

#include "base/error.h"
#include "filter/filter.h"
#include "image/io/frame_io.h"

namespace fbl {
namespace {

Footprint frame_footprint(const Plans& plans, const Frame& frame) {
  // The denoiser has no plans, and takes the whole frame.
  if (plans.full == nullptr) return {std::max(frame.width(), frame.height()), 1};
  const int subsampling = 1 << std::max(frame.chroma.x.shift, frame.chroma.y.shift);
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
  const Frame frame = without_idle_alpha(given, smoother_.thread_pool());
  const Plans plans = smoother_.plan(options_, frame_shapes(frame, options_.chroma_role()));
  const ChannelList loaded =
      load_frame(frame, options_.chroma_role(), loaded_, smoother_.thread_pool());
  const ChannelList result = sequence_.smooth(smoother_, options_, plans, loaded,
                                              writable_views(frame), frame.parity, &loaded_);
  noise_level_ = sequence_.noise_level();
  store_frame(result, frame, Storing::kChanges, smoother_.thread_pool());
}

void Filter::filter_regions(const Frame& given, std::span<const Region> regions, int feather) {
  validate(given);
  noise_level_ = 0;
  const Frame frame = without_idle_alpha(given, smoother_.thread_pool());
  require_in_range("the feather", feather, 0, kMaxFeather);
  const Rect whole{0, 0, frame.width(), frame.height()};
  regions_.clear();
  for (Region region : regions) {
    region.area = region.area.clipped_to(whole);
    if (!region.area.empty()) regions_.push_back(region);
  }
  if (options_.neutral_in_time() || (regions_.empty() && options_.sigma_temporal == 0)) return;

  // On the frame's own lattice, a region that moves does not make its pixels shimmer.
  const Plans plans = smoother_.plan(options_, frame_shapes(frame, options_.chroma_role()));
  Footprint footprint = frame_footprint(plans, frame);
  footprint.reach = feather + footprint.reach * options_.iterations;
  ThreadPool& thread_pool = smoother_.thread_pool();
  const auto store = [&](const Rect& area, const ChannelList& loaded, const ChannelList& result) {
    fade_outside_regions(regions_, feather, area, loaded, result, thread_pool);
    store_frame(result, frame.cropped(area), Storing::kChanges, thread_pool);
  };
  if (!options_.measures_noise()) {
    find_work_areas(regions_, whole, footprint.reach, footprint.alignment, areas_);
    for (const Rect& area : areas_) {
      const ChannelList loaded =
          load_frame(frame.cropped(area), options_.chroma_role(), loaded_, thread_pool);
      store(area, loaded, sequence_.smooth(smoother_, options_, plans, loaded));
    }
    return;
  }

  // Noise is measured, and earlier frames are kept, on the whole frame, since a region may move
  // anywhere.
  const ChannelList all = load_frame(frame, options_.chroma_role(), loaded_, thread_pool);
  sequence_.observe(options_, all, frame.parity, thread_pool);
  noise_level_ = sequence_.noise_level();
  find_work_areas(regions_, whole, footprint.reach + Sequence::kFootprint.reach,
                  std::lcm(footprint.alignment, Sequence::kFootprint.alignment), areas_);
  for (const Rect& area : areas_)
    store(area, all.cropped(area), sequence_.smooth_area(smoother_, options_, plans, area));
}

}  // namespace fbl
