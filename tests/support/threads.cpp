#include "support/threads.h"

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <string>
#include <thread>

namespace fbl::test {
namespace {

// The kernel's letter for each thread: R while it runs or is ready to.
std::string thread_states() {
  std::string states;
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
    std::string status;
    std::getline(std::ifstream(task.path() / "stat"), status);
    if (!status.empty()) states += status[status.rfind(')') + 2];
  }
  return states;
}

template <typename Condition>
bool soon(const Condition& condition) {
  for (int attempt = 0; attempt < 1000 && !condition(); ++attempt) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return condition();
}

}  // namespace

int thread_count() { return static_cast<int>(thread_states().size()); }

bool thread_count_falls_to(int count) {
  return soon([count] { return thread_count() <= count; });
}

bool other_threads_fall_asleep() {
  return soon([] { return std::ranges::count(thread_states(), 'R') <= 1; });
}

}  // namespace fbl::test
