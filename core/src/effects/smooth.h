#pragma once

#include <array>
#include <optional>

#include "engines/planner.h"
#include "image/frame.h"
#include "image/guide.h"
#include "stages/measurements.h"
#include "stages/region_mask.h"

namespace fbl {

// Smooths a video frame in place. See Pipeline for what a job is.
struct SmoothFrameJob {
  Frame frame;
  Options options;
  // If noise is measured, this gets it, in the units of sigma_range.
  double* noise_level = nullptr;
  std::optional<Regions> regions{};
  Planner* planner = nullptr;           // For the luma of a prepared picture.
  const Measurements* given = nullptr;  // If not null, these replace measuring.
  Measurements* published = nullptr;    // If not null, this gets the output's, if all are known.

  void build(Builder& builder) const;
  [[nodiscard]] Rect bounds() const { return frame.bounds(); }
  [[nodiscard]] bool has_regions() const { return regions.has_value(); }
  [[nodiscard]] bool has_same_graph_as(const SmoothFrameJob& other) const {
    return frame.has_same_format_as(other.frame) && options == other.options &&
           has_regions() == other.has_regions() && given == other.given &&
           published == other.published;
  }
};

// Smooths up to three channels of any type, by their joint distance.
struct SmoothPictureJob {
  Guide picture;
  std::array<Plane, kMaxGuides> outputs;
  Options options;
  double* noise_level = nullptr;

  void build(Builder& builder) const;
  [[nodiscard]] Rect bounds() const { return picture.bounds(); }
  [[nodiscard]] static bool has_regions() { return false; }
  [[nodiscard]] bool has_same_graph_as(const SmoothPictureJob& other) const {
    return picture.has_same_format_as(other.picture) && options == other.options &&
           std::ranges::equal(outputs, other.outputs, &Plane::has_same_format_as);
  }
};

}  // namespace fbl
