#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "bench/stopwatch.h"
#include "support/exact_filter.h"
#include "support/video.h"

namespace fbl::test {

// Something to time.
struct Subject {
  // Filters the next frame, and returns the seconds that took.
  std::function<double()> run;
  // Filters the first frame, and returns the luma.
  std::function<Picture()> output{};
  // Figures to report beside the time.
  std::map<std::string, double> counters{};
};

using Clip = std::vector<Video>;

// Frames that pan across a photograph, which is mirrored where it is too small.
Clip make_clip(const Picture& photograph, GstVideoFormat format, int width, int height);

// How an element is driven.
struct Drive {
  bool animate = false;   // Both sigmas change on every frame.
  bool cpu_time = false;  // Count the process's CPU time, not the time that passes.
  bool live = false;      // Wait out the rest of a 30 fps frame, and count that too.
  bool face = false;      // Attach a region of interest that covers a sixteenth of the frame.
};

// The time from pushing a buffer to getting it back. Counts the element's memory too.
Subject element(const std::string& launch, const Clip& clip, Drive drive = {});

// The core on the first frame, afresh or prepared, with both sigmas moving as sliders would.
Subject still(const Clip& clip, double sigma_s, double sigma_r, bool prepared);

// Keeps one core busy from another process for as long as it exists.
class BusyCore {
 public:
  BusyCore();
  ~BusyCore();
  BusyCore(const BusyCore&) = delete;
  BusyCore& operator=(const BusyCore&) = delete;

 private:
  int child_ = 0;
};

// The peers take GRAY8 clips.
Subject copy(const Clip& clip);
Subject opencv(const Clip& clip, double sigma_s, double sigma_r);
Subject ffmpeg(const Clip& clip, double sigma_s, double sigma_r);

// FFmpeg's sigmas mean something else, so this searches for those that come closest to `exact`.
Subject best_ffmpeg(const Clip& clip, double sigma_s, double sigma_r, const Picture& exact);

}  // namespace fbl::test
