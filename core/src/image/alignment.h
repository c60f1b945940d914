#pragma once

#include "base/team.h"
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

// Fills `output` with floats of its size as the later frame would show them. What comes into view
// is NaN.
void align(const Image& earlier, const Alignment& alignment, const Image& output, Team& team);

// Floats that are aligned where they lie, with only some spare rows in place of a second image.
class MovingImage {
 public:
  // Its samples are then unset.
  void resize(int width, int height);
  void align(const Alignment& alignment, Team& team);

  [[nodiscard]] const Image& image() const { return image_; }

 private:
  ImageBuffer buffer_;
  Image image_;
  int spare_rows_ = 0;
  bool at_top_ = true;  // The spare rows are below it.
};

}  // namespace fbl
