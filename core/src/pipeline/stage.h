#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "base/thread_pool.h"
#include "pipeline/image_ref.h"

namespace fbl {

// Frames are processed in strips of this many rows. A smaller image has proportionally fewer.
inline constexpr int kStripHeight = ThreadPool::kStripHeight;

// A view of an image, and the rows [top, bottom) of it that belong to one strip.
struct ImageStrip : BoundedImage {
  int top = 0;
  int bottom = 0;
  Rect area{};  // The part of the whole image that the view covers.
};

// What a stage is given to process one strip.
struct Strip {
  // The executor first calls each stage with this index, to measure its scratch memory. Such a
  // strip has no rows.
  static constexpr int kMeasuring = -1;

  int index = kMeasuring;
  bool is_last = false;
  std::byte* local_memory = nullptr;  // For the images that live only as long as the strip.
  Arena scratch{};

  [[nodiscard]] ImageStrip operator[](ImageRef image) const;
};

// What a stage is given to process a whole frame.
struct FrameContext {
  ThreadPool& thread_pool;
  bool follows_last_frame;  // False for the first frame, and after a reset or a failure.
};

// An image that a stage reads.
struct Input {
  ImageRef image = nullptr;   // Null for an optional input that is absent.
  int context = 0;            // How many samples it reads around those that its output covers.
  bool needs_bounds = false;  // It uses bounds that are measured over the whole image.
};

// One step of an effect. It has one of the two functions, or both.
struct Stage {
  const char* name = "";
  std::vector<Input> inputs{};
  std::vector<ImageRef> outputs{};

  // Called for each strip, on any thread. It must neither throw nor allocate.
  std::function<void(Strip&)> process_strip{};

  // Called once, after all strips. A stage that has only this is a barrier, and may fork by itself.
  std::function<void(FrameContext&)> process_frame{};

  // It measures the frame or keeps its history, so it runs on all of it even if only regions are
  // wanted.
  bool needs_whole_frame = false;

  // If set, the stage runs only in frames for which this is true. See Builder::only_if.
  std::function<bool()> condition{};

  // A region gets the pixels that the whole frame would if its corner is a multiple of this.
  int alignment = 1;

  std::function<std::string()> details{};  // For logs.
  std::int64_t nanoseconds = 0;            // Its share of the last frame, if that was timed.

  [[nodiscard]] bool runs() const { return !condition || condition(); }
};

}  // namespace fbl
