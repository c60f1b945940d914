#pragma once

#include <array>
#include <span>
#include <vector>

#include "image/region.h"

namespace fbl {

// Stabilises a detector's boxes. It matches them from frame to frame by intersection over union,
// smooths their edges with an adaptive low-pass filter, holds one that is lost, and fades each in
// and out.
class RegionTracker {
 public:
  // Further detections are passed on as they are.
  static constexpr std::size_t kMaxTracks = 64;

  // No frame changes a region's strength by more than this, and a fade takes at least so long.
  static constexpr double kMostStep = 0.1;
  static constexpr double kFadeSeconds = 0.3;

  void reset_history() { tracks_.clear(); }

  // Gives the regions for a frame that comes `elapsed` seconds after the last. With a `hold` of 0
  // seconds, they are the detections.
  void advance(std::span<const Rect> detections, double elapsed, double hold,
               std::vector<Region>& regions);

 private:
  struct Track {
    std::array<double, 4> edges;  // Left, top, right and bottom.
    Rect goal;
    double strength = 0;
    double unseen = 0;  // Seconds.
    bool matched = true;
  };

  Track* match(const Rect& detection);

  std::vector<Track> tracks_;
};

}  // namespace fbl
