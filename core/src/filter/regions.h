#pragma once

#include <span>
#include <vector>

#include "base/thread_pool.h"
#include "image/channels.h"
#include "image/region.h"

namespace fbl {

inline constexpr int kMaxFeather = 1024;

// Finds disjoint areas of the frame that hold each region and `margin` pixels around it, with
// their top left corners at multiples of `alignment`.
void find_work_areas(std::span<const Region> regions, const Rect& frame, int margin, int alignment,
                     std::vector<Rect>& areas);

// Keeps `filtered` inside the regions, and fades it to `original` over `feather` pixels outside
// them. The channels hold `area` of the frame.
void fade_outside_regions(std::span<const Region> regions, int feather, const Rect& area,
                          const ChannelList& original, const ChannelList& filtered,
                          ThreadPool& thread_pool);

}  // namespace fbl
