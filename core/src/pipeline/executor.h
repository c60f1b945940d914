#pragma once

#include <span>
#include <vector>

#include "pipeline/buffer_pool.h"

namespace fbl {

// Runs graphs, one at a time, and holds the threads and the memory that they share.
class Executor {
 public:
  ThreadPool& thread_pool() { return thread_pool_; }
  [[nodiscard]] const ThreadPool& thread_pool() const { return thread_pool_; }

  // Whether to fill in Stage::nanoseconds.
  void set_timing(bool timing) { timing_ = timing; }

  // Produces at least those rectangles of the frame. They lie within it, and may overlap.
  void run(Graph& graph, std::span<const Rect> wanted, bool follows_last_frame);

 private:
  void find_areas(const Graph& graph, std::span<const Rect> wanted);
  void run_groups(Graph& graph, int first, int end, const Rect& area, FrameContext& context);
  void run_strips(StageGroup& group, int height);

  ThreadPool thread_pool_;
  BufferPool buffer_pool_;
  std::vector<Rect> areas_;
  bool timing_ = false;
};

}  // namespace fbl
