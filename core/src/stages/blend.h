#pragma once

#include "stages/picture_ref.h"

namespace fbl {

// Gives from + factor * gain * (to - from), with the gain from a map. The map may be smaller than
// the images by a power of two, and is 1 everywhere if it is null.
//
// Where either image is not finite, the result is `from`. A negative factor takes no sample out of
// the legal range, or further out of it.
ImageRef blend(Builder& builder, ImageRef from, ImageRef to, ImageRef gains, double factor = 1);

// The same for each channel, with the map that gains_of(channel) gives,
template <typename GainsOf>
PictureRef blend_channels(Builder& builder, const PictureRef& from, const PictureRef& to,
                          const GainsOf& gains_of) {
  return to.with_images(
      [&](int i) { return blend(builder, from.image(i), to.image(i), gains_of(i)); });
}

// or with one map for all.
inline PictureRef blend(Builder& builder, const PictureRef& from, const PictureRef& to,
                        ImageRef gains, double factor = 1) {
  return to.with_images(
      [&](int i) { return blend(builder, from.image(i), to.image(i), gains, factor); });
}

}  // namespace fbl
