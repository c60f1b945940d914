#pragma once

#include <optional>
#include <span>
#include <utility>

#include "pipeline/builder.h"
#include "pipeline/executor.h"

namespace fbl {

// One stream through one effect. It builds the graph again only when the format or the settings
// change, and keeps its stages' states when it does.
//
// A Job holds the planes and settings of one call. Stages may keep references into the one that
// they are built from, which every later call overwrites. It has these members:
//
//   void build(Builder&) const;
//   Rect bounds() const;                      The frame.
//   bool has_regions() const;
//   bool has_same_graph_as(const Job&) const;
template <typename Job>
class Pipeline {
 public:
  Pipeline() = default;
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;
  ~Pipeline() = default;

  // The result lasts until the next call.
  Graph& graph_for(const Job& job) {
    if (graph_ && !job.has_same_graph_as(job_)) graph_.reset();
    job_ = job;
    if (!graph_) {
      Builder builder(job.bounds().width(), job.bounds().height(), states_);
      job_.build(builder);
      graph_ = builder.finish(job.has_regions());
    }
    return *graph_;
  }

  void run(Executor& executor, std::span<const Rect> wanted) {
    executor.run(*graph_, wanted, std::exchange(follows_last_frame_, false));
    follows_last_frame_ = true;
  }

  // The next frame does not follow the last.
  void reset() { follows_last_frame_ = false; }

 private:
  Job job_{};
  StageStates states_;
  std::optional<Graph> graph_;
  bool follows_last_frame_ = false;
};

}  // namespace fbl
