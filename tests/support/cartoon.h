#pragma once

#include "cartoon/cartoon.h"
#include "support/colour.h"

namespace fbl::test {

inline Channels drawn(const Channels& planes, const CartoonOptions& options, bool limited = false,
                      int threads = 2) {
  PackedFrame packed(planes);
  packed.frame.limited_range = limited;
  Cartoon cartoon;
  cartoon.set_options(options);
  cartoon.set_threads(threads);
  cartoon.draw(packed.frame);
  return channels_of(packed);
}

}  // namespace fbl::test
