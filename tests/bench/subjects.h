#pragma once

#include <algorithm>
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

  void count_accuracy(const Difference& error) {
    counters.insert({{"psnr", error.psnr}, {"worst", error.worst}});
  }
};

// Runs a subject once, and counts the memory that it then holds.
Subject with_memory(Subject subject);

using Clip = std::vector<Video>;

struct Size {
  int width = 1920;
  int height = 1080;
};

// The usual one is so fast that the frames have little in common.
struct Pan {
  int frames = 4;
  int right = 98;  // Pixels in each.
  int down = 130;
};

// Frames that pan across a photograph, which is mirrored where it is too small.
Clip make_clip(const std::vector<Picture>& photograph, GstVideoFormat format, Size size = {},
               Pan pan = {});

// The exact filter is worked out at one 1080p pixel in so many, which leaves at least 1,000.
inline int sparseness(double sigma_s, int least) {
  return std::clamp(static_cast<int>(sigma_s * sigma_s / 4), least, 2000);
}

// A head and shoulders with a wavy outline, which follows no edge of the guide.
Picture hard_mask(int width, int height);

// fastjointbilateral, from pushing both buffers to getting the result.
Subject joint_element(const Clip& guides, const Picture& mask);

// How an element is driven.
struct Drive {
  bool animate = false;   // Both sigmas change on every frame.
  bool cpu_time = false;  // Count the process's CPU time, not the time that passes.
  bool live = false;      // Wait out the rest of a 30 fps frame, and count that too.
  bool face = false;      // Attach a region of interest that covers a sixteenth of the frame.
  bool shared = false;    // Hold on to the input, as a decoder does.
};

// The time from pushing a buffer to getting it back. Counts the element's memory too.
Subject element(const std::string& launch, const Clip& clip, Drive drive = {});

// The same, with a counter "stage NAME" for the median microseconds that the element logs for each.
Subject profiled_element(const std::string& launch, const Clip& clip);

// The core on the first frame, afresh or prepared, with both sigmas moving as sliders would.
Subject still(const Clip& clip, double sigma_s, double sigma_r, bool prepared);

// Of packed RGB, against the exact colour filter.
void count_colour_accuracy(Subject& subject, const Video& input, const Video& output,
                           double sigma_s, double sigma_r);

// The library on one plane, on three channels, and on a plane of the second frame that the first
// guides.
Subject plane(const Picture& picture, double sigma_s, double sigma_r);
Subject channels(const Clip& clip, double sigma_s, double sigma_r);
Subject guided(const Clip& clip, double sigma_s, double sigma_r);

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

std::string peer_versions();
Subject hqdn3d(const Clip& i420);

// With the range sigma that comes closest to our Euclidean one.
Subject opencv_colour(const Clip& rgb, int diameter, double sigma_s, double sigma_r);

// These take GRAY8 clips.
Subject copy(const Clip& clip);
Subject opencv(const Clip& clip, double sigma_s, double sigma_r);
Subject ffmpeg(const Clip& clip, double sigma_s, double sigma_r);

// FFmpeg's sigmas mean something else, so this searches for those that come closest to `exact`.
Subject best_ffmpeg(const Clip& clip, double sigma_s, double sigma_r, const Picture& exact);

}  // namespace fbl::test
