#pragma once

#include "support/colour.h"

namespace fbl::test {

// Filters one frame after another.
class Stream {
 public:
  explicit Stream(double sigma_t, Options options = sigmas(2, 16), int threads = 2) {
    options.sigma_temporal = sigma_t;
    filter.set_options(options);
    filter.set_threads(threads);
  }
  Channels next(const Channels& frame) {
    const PackedFrame packed(frame);
    filter.filter_frame(packed.frame);
    return channels_of(packed);
  }
  Picture next(const Picture& frame) { return next(Channels{frame})[0]; }

  Filter filter;
};

}  // namespace fbl::test
