#pragma once

#include "stages/cartoon/plan.h"
#include "stages/picture_ref.h"

namespace fbl {

// How surely each part of the canvas holds a sharp, straight edge, from 0 to 1. That is where the
// structure tensor of its 8-bit luma has one direction over a wide window. The map has a quarter
// of the canvas's size.
ImageRef find_straight_edges(Builder& builder, const CartoonPlan& plan, ImageRef canvas);

// The bilateral filter melts edges of low contrast. This gives the straight ones most of their
// contrast back.
ImageRef restore_straight_edges(Builder& builder, ImageRef canvas, ImageRef flat, ImageRef edges);

}  // namespace fbl
