#pragma once

#include <deque>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "pipeline/stage.h"

namespace fbl {

// Stages between two barriers. Each strip goes through all of them in one fork-join.
struct StageGroup {
  std::vector<Stage> stages;
  std::size_t local_bytes = 0;  // For the strip-local images of one thread.
};

struct StageTime {
  const char* name;
  double microseconds;
};

// What the builder makes, and the executor runs.
struct Graph {
  int width = 0;  // Of the frame.
  int height = 0;
  std::deque<ImageNode> images;
  std::vector<std::shared_ptr<void>> values;  // What stages pass on besides images.
  std::vector<StageGroup> groups;

  // The first groups run once, on the whole frame. The others run on each area that is asked for,
  // with a margin around it and its corner aligned.
  int whole_frame_groups = 0;
  int margin = 0;
  int alignment = 1;

  // The pooled images, from the largest, and their last layout. See BufferPool.
  std::vector<ImageRef> pooled;
  Rect pooled_area{};
  std::size_t pooled_bytes = 0;

  // The part of an image that covers an aligned area of the frame.
  [[nodiscard]] Rect area_of(const ImageSpec& image, const Rect& area) const;

  // Names the stages, with a bar after each group.
  [[nodiscard]] std::string description() const;

  // In the order of the stages. Those of one name, such as one for each channel, are added up.
  [[nodiscard]] std::vector<StageTime> stage_times() const;
};

}  // namespace fbl
