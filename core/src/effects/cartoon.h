#pragma once

#include "pipeline/builder.h"
#include "stages/cartoon/plan.h"
#include "stages/measurements.h"

namespace fbl {

// Draws a frame in place. See Pipeline for what a job is.
struct CartoonJob {
  Frame frame;
  CartoonOptions options;
  double* noise_level = nullptr;        // Gets that of the luma, in 8-bit levels.
  const Measurements* given = nullptr;  // If not null, these replace measuring.

  void build(Builder& builder) const;
  [[nodiscard]] Rect bounds() const { return frame.bounds(); }
  [[nodiscard]] static bool has_regions() { return false; }
  [[nodiscard]] bool has_same_graph_as(const CartoonJob& other) const {
    return frame.has_same_format_as(other.frame) && options == other.options &&
           given == other.given;
  }
};

}  // namespace fbl
