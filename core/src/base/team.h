#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>

#include "base/memory.h"

namespace fbl {

// The calling thread and an OpenMP team of helpers, which claim tasks one at a time.
//
// The helpers live in one parallel region that lasts as long as the team, and sleep between jobs.
// A region per frame would cost a live stream dearly: libgomp's workers spin for milliseconds
// after each one, and its closing barrier waits even for a thread that never got a core. Here the
// caller waits only for tasks that were begun.
class Team {
 public:
  static constexpr int kMaxThreads = 64;
  static constexpr int kBandHeight = 32;  // Rows that are worth a task.

  Team();
  ~Team();
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  // Zero asks for the CPUs that the process may use. The size falls if fewer threads can start.
  void resize(int threads);
  [[nodiscard]] int size() const { return size_; }

  struct Turn {
    int index;
    std::byte* scratch;  // No other running task has it.
    bool follows;        // The scratch memory is as the task before this index left it.
  };

  // Calls task(turn) for each index below `count`, and returns when all have finished. A task must
  // not throw.
  template <typename Task>
  void run(int count, std::size_t scratch_size, const Task& task) {
    dispatch({.count = count,
              .scratch_size = scratch_size,
              .task = &task,
              .call = [](const void* erased, const Turn& turn) noexcept {
                (*static_cast<const Task*>(erased))(turn);
              }});
  }

  // Calls task(top, bottom) for bands of rows that cover a picture.
  template <typename Task>
  void run_bands(int height, const Task& task) {
    run(band_count(height), 0, [&](const Turn& turn) {
      task(turn.index * kBandHeight, std::min(height, (turn.index + 1) * kBandHeight));
    });
  }

 private:
  static int band_count(int height) { return (height + kBandHeight - 1) / kBandHeight; }

  struct Job {
    int count = 0;
    std::size_t scratch_size = 0;
    std::byte* scratch = nullptr;
    const void* task = nullptr;
    void (*call)(const void* task, const Turn& turn) noexcept = nullptr;
  };
  class Helpers;

  void recruit();
  void dispatch(Job job);
  void dismiss();

  int requested_ = 1;
  int size_ = 1;
  Buffer scratch_;
  std::unique_ptr<Helpers> helpers_;
};

}  // namespace fbl
