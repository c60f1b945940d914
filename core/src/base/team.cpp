#include "base/team.h"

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

class Team::Helpers {
 public:
  // Returns once all the threads exist.
  explicit Helpers(int count) : shares_(count + 1), leader_([this, count] { lead(count); }) {
    wait(work_done_, [this] { return opened_.load(); });
  }

  ~Helpers() {
    stopping_ = true;
    notify(work_posted_);
    leader_.join();
  }

  Helpers(const Helpers&) = delete;
  Helpers& operator=(const Helpers&) = delete;

  // Threads do not survive a fork.
  [[nodiscard]] bool alive() const { return process_ == getpid(); }

  void run(const Job& job) {
    assert(unfinished_ == 0 && "a task may not start a job of its own");
    job_ = job;
    unfinished_ = job.count;
    for (Share& share : shares_) share.next = -1;
    const int members = static_cast<int>(shares_.size());
    for (int member = 0; member < members; ++member) {
      shares_[member].tasks = {job.count * member / members, job.count * (member + 1) / members};
    }
    ++posted_;
    notify(work_posted_);
    work(0);
    wait(work_done_, [this] { return unfinished_ == 0; });
  }

 private:
  struct alignas(std::uint64_t) Tasks {
    int begin;
    int end;
  };
  struct alignas(kCacheLine) Share {
    std::atomic<Tasks> tasks = Tasks{0, 0};
    int next = -1;  // After the member's last task of this job.
  };

  // Long enough to bridge the gap between two stages of a frame, but not that between frames.
  static constexpr std::chrono::microseconds kSpinTime{60};

  // A thread of our own opens the region, so that OpenMP's pool ends with it.
  void lead(int count) {
#pragma omp parallel num_threads(count)
    {
      const int member = omp_get_thread_num() + 1;
      unpin_this_thread();
      if (++arrived_ == omp_get_num_threads()) {
        opened_ = true;
        notify(work_done_);
      }
      for (unsigned seen = 0; !stopping_;) {
        wait(work_posted_, [&] { return stopping_ || posted_ != seen; });
        seen = posted_;
        work(member);
      }
      ++departed_;
    }
    // Repeats the order that the closing barrier gave, in a form that ThreadSanitizer can see.
    departed_.load();
  }

  // A member does its own share from the front, and so meets the same part of the picture, in its
  // own cache, in every stage of a frame. Then it takes what is left of the others' from the back.
  void work(int member) {
    for (std::size_t other = 0; other < shares_.size(); ++other) {
      std::atomic<Tasks>& share = shares_[(member + other) % shares_.size()].tasks;
      for (Tasks left = share; left.begin < left.end;) {
        const Tasks rest =
            other == 0 ? Tasks{left.begin + 1, left.end} : Tasks{left.begin, left.end - 1};
        if (!share.compare_exchange_weak(left, rest)) continue;
        // The job cannot be replaced while a claimed task is unfinished.
        const int index = other == 0 ? left.begin : rest.end;
        const bool follows = std::exchange(shares_[member].next, index + 1) == index;
        job_.call(job_.task, {index, job_.scratch + member * job_.scratch_size, follows});
        if (--unfinished_ == 0) notify(work_done_);
        left = share;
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
  std::vector<Share> shares_;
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
  std::thread leader_;
};

Team::Team() = default;
Team::~Team() { dismiss(); }

void Team::resize(int threads) {
  assert(threads >= 0);
  if (threads == requested_) return;
  const int size = std::min(threads == 0 ? usable_cpus() : threads, kMaxThreads);
  if (size != size_) dismiss();
  requested_ = threads;
  size_ = size;
}

void Team::dismiss() {
  // In a forked child the helpers' locks may be held for ever, so their memory is abandoned.
  if (helpers_ && !helpers_->alive()) {
    [[maybe_unused]] const Helpers* abandoned = helpers_.release();
  }
  helpers_.reset();
}

void Team::recruit() {
  const ThreadPermit permit(size_ - 1);
  try {
    if (permit.count() > 0) helpers_ = std::make_unique<Helpers>(permit.count());
  } catch (const std::system_error&) {
    helpers_.reset();  // Another part of the process took the leader's place.
  }
  size_ = helpers_ ? permit.count() + 1 : 1;
}

void Team::dispatch(Job job) {
  if (size_ > 1 && job.count > 1 && !helpers_) recruit();

  // Scratch memory begins on a page, since a vector that straddles two is many times slower.
  constexpr std::size_t kPage = 4096;
  const std::size_t used = job.scratch_size;
  job.scratch_size = (used + kRedZone + kPage - 1) / kPage * kPage;
  job.scratch = scratch_.reserve(job.scratch_size * size_ + kPage);
  job.scratch += kPage - reinterpret_cast<std::uintptr_t>(job.scratch) % kPage;
  for (int member = 0; member < size_; ++member)
    poison(job.scratch + member * job.scratch_size + used, job.scratch_size - used);

  if (helpers_ && job.count > 1 && helpers_->alive()) return helpers_->run(job);
  for (int index = 0; index < job.count; ++index)
    job.call(job.task, {index, job.scratch, index > 0});
}

}  // namespace fbl
