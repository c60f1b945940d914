#pragma once

#include <vector>

#include "engines/pass/options.h"
#include "image/guide.h"
#include "pipeline/builder.h"

namespace fbl {

// Filters each source with the edges of a guide. See Pipeline for what a job is.
struct JointJob {
  Guide guide;
  std::vector<Plane> sources;
  std::vector<Plane> outputs;
  Options options;

  void build(Builder& builder) const;
  [[nodiscard]] Rect bounds() const { return guide.bounds(); }
  [[nodiscard]] static bool has_regions() { return false; }
  [[nodiscard]] bool has_same_graph_as(const JointJob& other) const {
    return guide.has_same_format_as(other.guide) && options == other.options &&
           std::ranges::equal(sources, other.sources, &Plane::has_same_format_as) &&
           std::ranges::equal(outputs, other.outputs, &Plane::has_same_format_as);
  }
};

}  // namespace fbl
