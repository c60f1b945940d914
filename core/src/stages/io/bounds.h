#pragma once

#include <algorithm>
#include <cmath>
#include <mutex>
#include <utility>

#include "pipeline/builder.h"

namespace fbl {

// The bounds of the strips so far.
class SharedBounds {
 public:
  void add(float low, float high, bool finite) {
    const std::lock_guard lock(mutex_);
    low_ = std::min(low_, low);
    high_ = std::max(high_, high);
    finite_ &= finite;
  }

  // Moves them into the range. Without a finite sample, both are 0.
  void finish(SampleRange& range) {
    const bool any = low_ <= high_;
    range.low = any ? low_ : 0;
    range.high = any ? high_ : 0;
    range.finite = std::exchange(finite_, true);
    low_ = HUGE_VALF;
    high_ = -HUGE_VALF;
  }

 private:
  std::mutex mutex_;
  float low_ = HUGE_VALF;
  float high_ = -HUGE_VALF;
  bool finite_ = true;
};

// Adds a stage that finds the image's lowest and highest sample. The image needs its own
// SampleRange.
void measure_bounds(Builder& builder, ImageRef image);

// The same for a caller's plane, at once, for what decides which stages there are.
SampleRange measure_bounds(const Plane& plane, ThreadPool& thread_pool);

}  // namespace fbl
