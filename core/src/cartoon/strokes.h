#pragma once

#include <array>

#include "base/thread_pool.h"
#include "image/image.h"

namespace fbl {

// Fades the marks that are too short to be strokes, by a path opening (Heijmans, Buckley and
// Talbot, 2005): a mark is only as dark as the darkest path through it that runs on for a stroke's
// length.
class StrokeSieve {
 public:
  static constexpr int kLength = 7;

  // From a sheet of evidence for lines, to 8-bit ink with 128 for a line's border. It lasts until
  // the next call.
  Image sift(const Image& evidence, ThreadPool& thread_pool);

 private:
  std::array<Buffer, 5> buffers_;
};

}  // namespace fbl
