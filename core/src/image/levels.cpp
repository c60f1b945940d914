#include "image/levels.h"

#include <algorithm>
#include <cmath>

namespace fbl {
namespace {

// 203 cd/m2 as a share of the signal, by ITU-R BT.2408.
float reference_white(Transfer transfer) {
  return transfer == Transfer::kPq ? 0.5807F : transfer == Transfer::kHlg ? 0.75F : 1;
}

float from_8_bits(int level, const Frame& frame) {
  return static_cast<float>(level << (frame.planes[0].bits - 8));
}

}  // namespace

VideoLevels::VideoLevels(const Frame& frame, Transfer transfer)
    : black(frame.limited_range ? from_8_bits(16, frame) : 0),
      peak(frame.limited_range ? from_8_bits(235, frame)
                               : static_cast<float>(frame.planes[0].max_value())),
      white(std::lerp(black, peak, reference_white(transfer))),
      chroma_margin(frame.limited_range ? 112.0F / 128 : 1) {}

ChromaRange VideoLevels::chroma_range(const SampleRange& plane) const {
  const float grey = static_cast<float>(plane.max_value + 1) / 2;
  return {grey, grey - grey * chroma_margin,
          std::min(grey + grey * chroma_margin, static_cast<float>(plane.max_value))};
}

}  // namespace fbl
