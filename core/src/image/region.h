#pragma once

#include "base/geometry.h"

namespace fbl {

struct Region {
  Rect area;
  float strength = 1;  // The share of the effect that it gets.
};

}  // namespace fbl
