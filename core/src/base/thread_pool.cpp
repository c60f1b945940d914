#include "base/thread_pool.h"

#include <omp.h>
#include <unistd.h>

#include <atomic>
#include <cassert>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "base/host.h"
#include "base/thread_permit.h"

namespace fbl {

// The threads, and a queue of tasks for each, from which the others may steal.
class ThreadPool::Workers {
 public:
  // Returns once all the threads exist.
  explicit Workers(int count)
      : queues_(count + 1), region_thread_([this, count] { run_parallel_region(count); }) {
    wait(work_done_, [this] { return opened_.load(); });
  }

  ~Workers() {
    stopping_ = true;
    notify(work_posted_);
    region_thread_.join();
  }

  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;

  // Threads do not survive a fork.
  [[nodiscard]] bool alive() const { return process_ == getpid(); }

  void run(const Job& job) {
    assert(unfinished_ == 0 && "a task may not start a job of its own");
    job_ = job;
    unfinished_ = job.count;
    for (Queue& queue : queues_) queue.next = -1;
    const int count = static_cast<int>(queues_.size());
    for (int thread = 0; thread < count; ++thread) {
      queues_[thread].tasks = {job.count * thread / count, job.count * (thread + 1) / count};
    }
    ++posted_;
    notify(work_posted_);
    work(0);
    wait(work_done_, [this] { return unfinished_ == 0; });
  }

 private:
  struct alignas(std::uint64_t) TaskRange {
    int begin;
    int end;
  };
  struct alignas(kCacheLine) Queue {
    std::atomic<TaskRange> tasks = TaskRange{0, 0};
    int next = -1;  // After the thread's last task of this job.
  };

  // Long enough to bridge the gap between two stages of a frame, but not that between frames.
  static constexpr std::chrono::microseconds kSpinTime{60};

  // A thread of our own opens the region, so that OpenMP's pool ends with it.
  void run_parallel_region(int count) {
#pragma omp parallel num_threads(count)
    {
      const int thread = omp_get_thread_num() + 1;
      unpin_this_thread();
      if (++arrived_ == omp_get_num_threads()) {
        opened_ = true;
        notify(work_done_);
      }
      for (unsigned seen = 0; !stopping_;) {
        wait(work_posted_, [&] { return stopping_ || posted_ != seen; });
        seen = posted_;
        work(thread);
      }
      ++departed_;
    }
    // Repeats the order that the closing barrier gave, in a form that ThreadSanitizer can see.
    departed_.load();
  }

  // A thread takes tasks from the front of its own queue, so it meets the same part of the picture,
  // in its own cache, in every stage of a frame. Then it steals from the back of the other queues.
  void work(int thread) {
    for (std::size_t other = 0; other < queues_.size(); ++other) {
      std::atomic<TaskRange>& queue = queues_[(thread + other) % queues_.size()].tasks;
      for (TaskRange left = queue; left.begin < left.end;) {
        const TaskRange rest =
            other == 0 ? TaskRange{left.begin + 1, left.end} : TaskRange{left.begin, left.end - 1};
        if (!queue.compare_exchange_weak(left, rest)) continue;
        // The job cannot be replaced while a claimed task is unfinished.
        const int index = other == 0 ? left.begin : rest.end;
        const bool follows = std::exchange(queues_[thread].next, index + 1) == index;
        job_.call(job_.work, {index, job_.scratch + thread * job_.scratch_size, follows});
        if (--unfinished_ == 0) notify(work_done_);
        left = queue;
      }
    }
  }

  template <typename Condition>
  void wait(std::condition_variable& signal, const Condition& condition) {
    const auto deadline = std::chrono::steady_clock::now() + kSpinTime;
    while (std::chrono::steady_clock::now() < deadline) {
      if (condition()) return;
    }
    std::unique_lock lock(mutex_);
    signal.wait(lock, condition);
  }

  void notify(std::condition_variable& signal) {
    // A waiter that has tested its condition is asleep by the time that the lock is free.
    { const std::lock_guard lock(mutex_); }
    signal.notify_all();
  }

  Job job_;
  std::vector<Queue> queues_;
  std::atomic<unsigned> posted_ = 0;
  std::atomic<int> unfinished_ = 0;
  std::atomic<int> arrived_ = 0;
  std::atomic<int> departed_ = 0;
  std::atomic<bool> opened_ = false;
  std::atomic<bool> stopping_ = false;
  std::mutex mutex_;
  std::condition_variable work_posted_;
  std::condition_variable work_done_;
  pid_t process_ = getpid();
  std::thread region_thread_;
};

ThreadPool::ThreadPool() = default;
ThreadPool::~ThreadPool() { stop_workers(); }

void ThreadPool::resize(int threads) {
  assert(threads >= 0);
  if (threads == requested_) return;
  const int size = std::min(threads == 0 ? usable_cpus() : threads, kMaxThreads);
  if (size != size_) stop_workers();
  requested_ = threads;
  size_ = size;
}

void ThreadPool::stop_workers() {
  // In a forked child the workers' locks may be held for ever, so their memory is abandoned.
  if (workers_ && !workers_->alive()) {
    [[maybe_unused]] const Workers* abandoned = workers_.release();
  }
  workers_.reset();
}

void ThreadPool::start_workers() {
  const ThreadPermit permit(size_ - 1);
  try {
    if (permit.count() > 0) workers_ = std::make_unique<Workers>(permit.count());
  } catch (const std::system_error&) {
    workers_.reset();  // Another part of the process took the last thread that could start.
  }
  size_ = workers_ ? permit.count() + 1 : 1;
}

void ThreadPool::dispatch(Job job) {
  ++fork_joins_;
  if (size_ > 1 && job.count > 1 && !workers_) start_workers();

  // Scratch memory begins on a page, since a vector that straddles two is many times slower.
  constexpr std::size_t kPage = 4096;
  const std::size_t used = job.scratch_size;
  job.scratch_size = (used + kRedZone + kPage - 1) / kPage * kPage;
  job.scratch = scratch_.reserve(job.scratch_size * size_ + kPage);
  job.scratch += kPage - reinterpret_cast<std::uintptr_t>(job.scratch) % kPage;
  for (int thread = 0; thread < size_; ++thread)
    poison(job.scratch + thread * job.scratch_size + used, job.scratch_size - used);

  if (workers_ && job.count > 1 && workers_->alive()) return workers_->run(job);
  for (int index = 0; index < job.count; ++index)
    job.call(job.work, {index, job.scratch, index > 0});
}

}  // namespace fbl
