#pragma once

#include "base/thread_pool.h"
#include "image/image.h"

namespace fbl {

// What a camera did between two frames.
struct Alignment {
  float right = 0;  // The picture moved so many pixels.
  float down = 0;
  float gain = 1;  // Of the exposure, about `black`.
  float black = 0;

  [[nodiscard]] Alignment undone() const { return {-right, -down, 1 / gain, black}; }
  [[nodiscard]] bool idle() const { return right == 0 && down == 0 && gain == 1; }
};

// Fills `output` with an image of its size as the later frame would show it. What comes into view
// is a gap, which both must be able to hold.
void align(const Image& earlier, const Alignment& alignment, const Image& output,
           ThreadPool& thread_pool);

// An image that is aligned where it lies, with only some spare rows in place of a second one.
class MovingImage {
 public:
  // Takes the model's size and type, and is then all gaps.
  void reset(Image model);
  void align(const Alignment& alignment, ThreadPool& thread_pool);

  [[nodiscard]] const Image& image() const { return image_; }

 private:
  ImageBuffer buffer_;
  Image image_;
  int spare_rows_ = 0;
  bool at_top_ = true;  // The spare rows are below it.
};

}  // namespace fbl
