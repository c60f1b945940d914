#pragma once

#include "support/colour.h"

namespace fbl::test {

inline Channels drawn(const Channels& planes, const CartoonOptions& options, bool limited = false,
                      int threads = 2) {
  PackedFrame packed(planes);
  packed.frame.limited_range = limited;
  Filter filter;
  filter.set_threads(threads);
  filter.draw_cartoon(packed.frame, options);
  return channels_of(packed);
}

}  // namespace fbl::test
