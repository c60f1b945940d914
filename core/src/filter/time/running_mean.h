#pragma once

#include <array>

#include "image/alignment.h"
#include "image/noise/noise.h"
#include "pass/pass.h"

namespace fbl {

// A running mean of one channel's earlier frames. Each new frame has a share in it that grows with
// what their difference holds beyond noise, so that what moves comes through as it is.
class RunningMean {
 public:
  // Starts afresh. The next update takes its frame whole.
  void begin(const Image& frame, Team& team);

  // Moves the mean as the camera moved.
  void follow(const Alignment& alignment, Team& team);

  // Finds the frame's shares. The mean's average age is at most `reach` frames. Where `leader` saw
  // motion, this expects some. A `stale` frame has the last one's noise, and counts only where it
  // moves.
  void weigh(const NoisyImage& frame, double reach, bool stale, const RunningMean* leader,
             Team& team);

  // Takes the frame in by those shares, unless it is `repeated`. If `output` has data, it gets the
  // mean, or the frame where there is none. It may be the frame.
  void update(const NoisyImage& frame, bool repeated, const Image& output, Team& team);

  // Writes the output, whose source is the mean, with as much of the change to `smoothed` as is
  // still needed: less on detail that has been averaged clean. `weakening` is from 0 to 1.
  void finish(const NoisyImage& frame, const Image& smoothed, float weakening, const Output& output,
              Team& team);

  // Floats, with NaN where nothing has been seen.
  [[nodiscard]] const Image& mean() const { return means_[0]; }
  // For each block, the mean's variance over that of a frame.
  [[nodiscard]] const Image& variance() const { return variances_[0]; }

 private:
  [[nodiscard]] Image blocks(SheetBuffer& buffer) const { return block_sheet(mean(), buffer); }

  // The second of each is for the first to be moved into.
  std::array<Image, 2> means_;
  std::array<Image, 2> variances_;
  Image shares_;
  std::array<ImageBuffer, 2> mean_buffers_;
  std::array<SheetBuffer, 2> variance_buffers_;
  SheetBuffer shares_buffer_;
  std::array<SheetBuffer, 2> sums_;
  std::array<SheetBuffer, 2> nearby_;
};

}  // namespace fbl
