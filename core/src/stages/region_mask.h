#pragma once

#include <span>

#include "image/region.h"
#include "stages/picture_ref.h"

namespace fbl {

struct Regions {
  static constexpr int kDefaultFeather = 16;
  static constexpr int kMaxFeather = 1024;

  std::span<const Region> list;  // They lie within the frame.
  int feather = 0;
};

// A map of gains at a channel's size: each region's strength inside it, fading to 0 over the
// feather around it.
ImageRef region_mask(Builder& builder, const Regions& regions, const PictureRef& picture,
                     int channel);

}  // namespace fbl
