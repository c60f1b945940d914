#pragma once

#include <array>
#include <span>

#include "base/team.h"
#include "image/sheet.h"
#include "pass/pass.h"

namespace fbl {

// A running mean of one plane's earlier frames. Each new frame has a share in it that grows with
// what their difference holds beyond noise, so that what moves comes through as it is.
class PlaneHistory {
 public:
  // Motion is told from noise in blocks of this side, and their neighbours.
  static constexpr int kBlock = 4;

  struct Input {
    Image image;
    Image visibility;  // If it has data, pixels where it is 0 are no evidence of anything.
    float most_noise;  // In the image's samples: differences well above this are never noise.
  };

  void forget() { shape_ = {}; }

  // Compares the frame with the mean. Returns false if it has nothing to do with it, as after a
  // cut.
  bool compare(const Input& input, Team& team);

  // After compare, or forget: takes the frame in, and writes the mean to `output`, which may be the
  // frame. The mean's average age is at most `reach` frames. Where `leader` saw motion, so does
  // this.
  void update(const Input& input, double reach, const PlaneHistory* leader, const Image& output,
              Team& team);

  // Writes the output, whose source is the mean, with as much of the change to `smoothed` as is
  // still needed: less on detail that has been averaged clean.
  void finish(const Input& input, const Image& smoothed, const Output& output, Team& team);

 private:
  [[nodiscard]] Image blocks(SheetBuffer& buffer) const {
    return buffer.sheet(divide_up(shape_.width, kBlock), divide_up(shape_.height, kBlock));
  }

  Image shape_;
  float noise_ = 0;         // A share of most_noise.
  float global_doubt_ = 0;  // Doubt that every block has, since most of the picture moves.
  Image mean_;
  ImageBuffer mean_buffer_;
  Image shares_;          // By block: the new frame's share,
  SheetBuffer variance_;  // and the mean's variance over that of a frame.
  SheetBuffer shares_buffer_;
  std::array<SheetBuffer, 2> sums_;
  std::array<SheetBuffer, 2> nearby_;
};

// The histories of a picture's planes, of which the first leads the others.
class History {
 public:
  void forget() {
    for (PlaneHistory& plane : planes_) plane.forget();
  }

  // Writes each input's mean to its output. Returns false if it began afresh.
  bool average(std::span<const PlaneHistory::Input> inputs, double reach,
               std::span<const Image> outputs, Team& team);

  PlaneHistory& plane(int index) { return planes_[index]; }

 private:
  std::array<PlaneHistory, 3> planes_;
  std::size_t count_ = 0;
};

}  // namespace fbl
