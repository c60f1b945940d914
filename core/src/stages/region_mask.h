#pragma once

#include <span>

#include "image/region.h"
#include "stages/picture_ref.h"

namespace fbl {

struct Regions {
  static constexpr int kMaxFeather = 1024;

  std::span<const Region> list;  // They lie within the frame.
  int feather = 0;
};

// Keeps `filtered` inside the regions, and fades it to `original` over the feather around them.
PictureRef fade_outside_regions(Builder& builder, const PictureRef& original,
                                const PictureRef& filtered, const Regions& regions);

}  // namespace fbl
