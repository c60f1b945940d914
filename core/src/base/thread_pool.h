#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "base/memory.h"

namespace fbl {

// A work-stealing thread pool: the calling thread and an OpenMP team of workers run the tasks of
// one fork-join at a time.
//
// The workers live in one parallel region that lasts as long as the pool, and sleep between jobs. A
// region for each frame would slow a live stream: libgomp's threads spin for milliseconds after
// each one, and its closing barrier waits even for a thread that never got a core. Here the caller
// waits only for tasks that have begun.
class ThreadPool {
 public:
  static constexpr int kMaxThreads = 64;
  static constexpr int kStripHeight = 32;  // Rows that are worth a task.

  ThreadPool();
  ~ThreadPool();
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;

  // Zero asks for the CPUs that the process may use. The size falls if fewer threads can start.
  void resize(int threads);
  [[nodiscard]] int size() const { return size_; }

  // How many jobs have been run.
  [[nodiscard]] std::int64_t fork_joins() const { return fork_joins_; }

  struct Task {
    int index;
    std::byte* scratch;  // No other running task has it.
    bool follows;        // The scratch memory is as the task before this index left it.
  };

  // Calls work(task) for each index below `count`, and returns when all have finished. A task must
  // not throw.
  template <typename Work>
  void run(int count, std::size_t scratch_size, const Work& work) {
    dispatch({.count = count,
              .scratch_size = scratch_size,
              .work = &work,
              .call = [](const void* erased, const Task& task) noexcept {
                (*static_cast<const Work*>(erased))(task);
              }});
  }

  // Calls work(top, bottom) for strips of rows that cover a picture.
  template <typename Work>
  void run_strips(int height, const Work& work) {
    run(strip_count(height), 0, [&](const Task& task) {
      work(task.index * kStripHeight, std::min(height, (task.index + 1) * kStripHeight));
    });
  }

 private:
  static int strip_count(int height) { return (height + kStripHeight - 1) / kStripHeight; }

  struct Job {
    int count = 0;
    std::size_t scratch_size = 0;
    std::byte* scratch = nullptr;
    const void* work = nullptr;
    void (*call)(const void* work, const Task& task) noexcept = nullptr;
  };
  class Workers;

  void start_workers();
  void dispatch(Job job);
  void stop_workers();

  int requested_ = 1;
  int size_ = 1;
  std::int64_t fork_joins_ = 0;
  Buffer scratch_;
  std::unique_ptr<Workers> workers_;
};

}  // namespace fbl
