#pragma once

#include "stages/temporal/history.h"

namespace fbl {

// Moves the history in place, as the camera moved. What comes into view is a gap, and so is all of
// it after a restart.
void compensate_motion(Builder& builder, const PictureRef& picture, const History& history,
                       const GlobalMotion& motion);

// One image of that, for one frame.
struct MovingImage {
  Image image;
  Image spare;  // Of the same width and type. The more rows it has, the more threads can work.
  GlobalMotion motion;
  float step = 1;
};
void move_in_place(std::span<const MovingImage> images, ThreadPool& thread_pool);

}  // namespace fbl
