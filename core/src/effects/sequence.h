#pragma once

#include <array>

#include "effects/smoother.h"
#include "temporal/history.h"

namespace fbl {

// Smooths layers in time and then in space, and keeps the earlier frames for that.
class Sequence {
 public:
  void forget() {
    for (History& history : histories_) history.forget();
  }

  // As Smoother::smooth. Each field of interlaced video, 0 or 1, has a history of its own.
  Layers smooth(Smoother& smoother, const Options& options, const LayerPlans& plans,
                const Layers& original, const Layers& destination = {}, int field = 0);

 private:
  std::array<History, 2> histories_;
  std::array<ImageBuffer, 3> means_;
  std::array<ImageBuffer, 3> results_;
  ImageBuffer small_weights_;
};

}  // namespace fbl
