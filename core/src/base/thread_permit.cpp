#include "base/thread_permit.h"

#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cctype>
#include <chrono>
#include <cstdlib>
#include <mutex>
#include <string_view>
#include <thread>

#include "base/host.h"
#include "base/thread_pool.h"

namespace fbl {
namespace {

// The process in which a permit is held. Unlike a mutex, it reads as free in a forked child.
std::atomic<pid_t> permit_holder = 0;

constexpr std::chrono::microseconds kPause{50};

// Under a limit on threads, kKeptForHost of those that are left stay free, so that a small pipeline
// can finish starting. We take one in kShare of the rest, which leaves a larger host more.
constexpr int kKeptForHost = 4;
constexpr int kShare = 2;
constexpr int kMostTried = kShare * ThreadPool::kMaxThreads;

// The stack that OpenMP's threads ask for, or 0 for the default. The unit is B, K, M or G.
std::size_t openmp_stack_size() {
  for (const char* name : {"OMP_STACKSIZE", "GOMP_STACKSIZE"}) {
    const char* text = std::getenv(name);
    if (text == nullptr) continue;
    char* unit = nullptr;
    const std::size_t size = std::strtoul(text, &unit, 10);
    while (*unit == ' ') ++unit;
    const std::size_t power = std::string_view("BKMG").find(static_cast<char>(std::toupper(*unit)));
    return size << 10 * (power == std::string_view::npos ? 1 : power);
  }
  return 0;
}

// A thread that only takes up a place, until the gate opens.
struct Placeholder {
  std::mutex* gate = nullptr;
  pthread_t thread{};
  long id = 0;

  static void* wait(void* erased) {
    auto* self = static_cast<Placeholder*>(erased);
#ifdef __linux__
    self->id = syscall(SYS_gettid);
#endif
    const std::lock_guard passed(*self->gate);
    return nullptr;
  }

  // A joined thread counts against the limits until the kernel has forgotten it.
  void end() const {
    pthread_join(thread, nullptr);
#ifdef __linux__
    constexpr int kMostPauses = 20000;  // About a second.
    // musl has no wrapper for tgkill.
    for (int pauses = 0; pauses < kMostPauses && syscall(SYS_tgkill, getpid(), id, 0) == 0;
         ++pauses)
      std::this_thread::sleep_for(kPause);
#endif
  }
};

int startable_threads(int wanted) {
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0) return 0;
  if (const std::size_t size = openmp_stack_size()) pthread_attr_setstacksize(&attributes, size);
  std::array<Placeholder, kMostTried> placeholders;
  std::mutex gate;
  int started = 0;
  {
    const std::lock_guard closed(gate);
    for (; started < std::min(wanted, kMostTried); ++started) {
      Placeholder& next = placeholders[started];
      next.gate = &gate;
      if (pthread_create(&next.thread, &attributes, Placeholder::wait, &next) != 0) break;
    }
  }
  for (int i = 0; i < started; ++i) placeholders[i].end();
  pthread_attr_destroy(&attributes);
  return started;
}

}  // namespace

ThreadPermit::Lock::Lock() {
  while (permit_holder.exchange(getpid()) == getpid()) std::this_thread::sleep_for(kPause);
}

ThreadPermit::Lock::~Lock() { permit_holder = 0; }

ThreadPermit::ThreadPermit(int wanted) {
  // The limits that can be read come first, since a trial takes up its places for an instant.
  const int spare = spare_threads(kKeptForHost + kShare * wanted) - kKeptForHost;
  count_ = startable_threads(spare) / kShare;
}

}  // namespace fbl
