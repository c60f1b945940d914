#pragma once

#include <array>

#include "image/alignment.h"
#include "image/noise/noise.h"

namespace fbl {

// A running mean of one channel's earlier frames. Each new frame has a share in it that grows with
// what their difference holds beyond noise, so that what moves comes through as it is.
class RunningMean {
 public:
  // Sheets of blocks, which no call needs to find as it left them.
  using Scratch = std::array<SheetBuffer, 3>;

  static constexpr float kByteStep = 1.0F / 256;

  // Starts afresh. The next update takes its frame whole. The mean is in 16 bits that count in
  // such steps, which are 1 for a frame of 16 bits and kByteStep for bytes without weights. With a
  // step of 0 it is in floats.
  void begin(const Image& frame, float step, Scratch& scratch, ThreadPool& thread_pool);

  // Moves the mean as the camera moved.
  void follow(const Alignment& alignment, Scratch& scratch, ThreadPool& thread_pool);

  // Finds the frame's shares. The mean's average age is at most `reach` frames. Where `leader` saw
  // motion, this expects some. A `stale` frame has the last one's noise, and counts only where it
  // moves.
  void weigh(const NoisyImage& frame, double reach, bool stale, const RunningMean* leader,
             Scratch& scratch, ThreadPool& thread_pool);

  // Takes the frame in by those shares, unless it is `repeated`. If `output` has data, it gets the
  // mean, or the frame where there is none. It may be the frame. With kByteStep it must
  // be an ImageBuffer's.
  void update(const NoisyImage& frame, bool repeated, const Image& output, ThreadPool& thread_pool);

  // It has gaps where nothing has been seen.
  [[nodiscard]] const Image& mean() const { return mean_.image(); }
  // For each block, the mean's variance over that of a frame.
  [[nodiscard]] const Image& variance() const { return variance_; }

 private:
  [[nodiscard]] Image blocks(SheetBuffer& buffer) const { return block_sheet(mean(), buffer); }

  MovingImage mean_;
  Image variance_;
  Image shares_;
  SheetBuffer variance_buffer_;
  SheetBuffer shares_buffer_;
};

}  // namespace fbl
