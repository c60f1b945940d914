#pragma once

#include "image/frame.h"
#include "image/image.h"

namespace fbl {

enum class Transfer { kSdr, kPq, kHlg };

// In samples.
struct ChromaRange {
  float grey;
  float low;
  float high;
};

// What a frame's samples stand for.
struct VideoLevels {
  VideoLevels(const Frame& frame, Transfer transfer);

  // The legal samples of a chroma plane.
  [[nodiscard]] ChromaRange chroma_range(const SampleRange& plane) const;

  float black;          // In luma samples.
  float peak;           // The highest legal level.
  float white;          // Reference white, which HDR highlights exceed.
  float chroma_margin;  // Chroma stays within this fraction of the way from grey to the ends.
};

}  // namespace fbl
