#pragma once

namespace fbl {

// How a plan lies on the picture, for callers that filter only part of a frame.
struct Footprint {
  int reach;      // How many pixels away a sample can still change the result.
  int alignment;  // Part of a frame is filtered as the whole is if its corner is at multiples of
                  // this.
};

}  // namespace fbl
