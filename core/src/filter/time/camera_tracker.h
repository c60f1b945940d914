#pragma once

#include <array>

#include "filter/time/patches.h"
#include "filter/time/profiles.h"
#include "image/alignment.h"

namespace fbl {

// Finds the one shift and gain that take most of a picture's history to its next frame.
class CameraTracker {
 public:
  // For the first frame of a history.
  void begin(const Image& frame, const Image& weights, ThreadPool& thread_pool);

  // `noise` is the frame's sigma, as far as it is known.
  Alignment follow(const Image& frame, const Image& weights, const Image& mean, float noise,
                   ThreadPool& thread_pool);

 private:
  using Shift = std::array<int, 2>;

  struct Trial {
    Shift shift;
    float cost;  // The mean of the patches' logarithms, by which no few of them decide.
  };

  Trial try_shift(Shift shift);
  Trial descend(Trial best);
  Alignment refine(const Trial& best, float& gain_in_cost);
  float find_gain(float black);

  Profiles profiles_;
  Patches patches_;
  Shift last_{};

  // Of the current frame.
  Image mean_;
  float unit_ = 1;
  Patches::Matches matches_{};
};

}  // namespace fbl
