#pragma once

#include "stages/temporal/history.h"

namespace fbl {

// Global motion compensation: moves the history in place, as the camera moved. Pixels that come
// into view are missing, and after a restart all of them are.
void compensate_motion(Builder& builder, const PictureRef& picture, const History& history,
                       const GlobalMotion& motion);

// An image of the history, and how to move it in this frame.
struct MovingImage {
  Image image;
  Image spare;  // Of the same width and type. The more rows it has, the more threads can work.
  GlobalMotion motion;
  float step = 1;
};
void move_in_place(std::span<const MovingImage> images, ThreadPool& thread_pool);

}  // namespace fbl
