#pragma once

#include <array>

#include "engines/pass/pass.h"
#include "image/noise/noise.h"
#include "image/resample.h"

namespace fbl {

// Withholds smoothing from busy areas, such as hair, brows and weave. Texture is measured against
// the level that it lies on, so skin is told from hair alike at every complexion.
class TextureKeeper {
 public:
  // Finds how busy each part of a frame is, beyond its noise. Lengths follow its size.
  void measure(const NoisyImage& frame, ThreadPool& thread_pool);

  // Writes `smoothed`, moved back towards `source` by up to that share. `shifts` is by how many
  // halvings the channel is smaller than what was measured. The images are the `area` of it, and
  // the output's may be the smoothed one.
  void withhold(const Image& source, const Image& smoothed, Zoom shifts, const Rect& area,
                double share, const Output& output, ThreadPool& thread_pool) const;

 private:
  int halvings_ = 0;
  Image busy_;  // From 0 to 1.
  std::array<SheetBuffer, 3> sheets_;
};

}  // namespace fbl
