#pragma once

#include "engines/pass/pass.h"
#include "image/noise/noise.h"

namespace fbl {

// A channel as two bands: a coarse one of half the size, and the fine detail that this lacks. Each
// is smoothed by Wiener's rule, as far as its power in a block is no more than its noise's.
class Bands {
 public:
  struct Input {
    NoisyImage frame;  // With the noise that is to be taken out.
    Image source;      // The frame, or its mean in time,
    Image variance;  // for which this has each block's share of the noise's variance. Else no data.
    bool by_level;   // Whether the noise follows the channel's own level.
  };

  // What the result is made from.
  struct Terms {
    Image coarse;
    Image even;        // As split returns it, and
    Image filtered;    // after the filter.
    Image fine_gains;  // For each block.
    Image coarse_gains;
  };

  // Returns the coarse band, on a scale on which its noise is 1 at every level. It is NaN where no
  // pixel is visible.
  Image split(const Input& input, ThreadPool& thread_pool);

  // From that band after the bilateral filter, writes the output, whose source is the frame.
  // `fine_share` and `caution` scale the fine band's change, and what counts as detail.
  void merge(const Image& filtered, float fine_share, float caution, const Output& output,
             ThreadPool& thread_pool);

 private:
  Input input_{};
  Image coarse_;
  Image even_;
  std::array<SheetBuffer, 2> halves_;
  std::array<SheetBuffer, 3> blocks_;
};

}  // namespace fbl
