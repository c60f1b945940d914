#include "base/host.h"

#include <dirent.h>
#include <omp.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <climits>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "base/error.h"

namespace fbl {
namespace {

namespace fs = std::filesystem;

// Without a limit, v2 says "max", which does not parse, and v1 says -1.
std::optional<int> quota_in(const fs::path& group) {
  double quota = 0;
  double period = 0;
  if (std::ifstream v2(group / "cpu.max"); v2) {
    v2 >> quota >> period;
  } else {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  if (quota <= 0 || period <= 0) return std::nullopt;
  return static_cast<int>(std::min(std::ceil(quota / period), 1e6));
}

std::optional<int> spare_tasks_in(const fs::path& group) {
  int most = 0;
  int current = 0;
  if (std::ifstream(group / "pids.max") >> most && std::ifstream(group / "pids.current") >> current)
    return most - current;
  return std::nullopt;
}

// The least of limit_in(folder), over this process's cgroup for a controller and its ancestors.
std::optional<int> tightest_limit(const fs::path& root, const std::string& controller,
                                  std::optional<int> (*limit_in)(const fs::path&)) {
  std::optional<int> tightest;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string id, controllers, path; std::getline(groups, id, ':') &&
                                          std::getline(groups, controllers, ':') &&
                                          std::getline(groups, path);) {
    const bool is_v2 = controllers.empty();
    if (!is_v2 && join(",", controllers, ",").find(join(",", controller, ",")) == std::string::npos)
      continue;
    const fs::path mount = root / "sys/fs/cgroup" / controllers;
    for (fs::path group = fs::path(path).relative_path();; group = group.parent_path()) {
      if (const auto limit = limit_in(mount / group)) {
        tightest = std::min(*limit, tightest.value_or(*limit));
      }
      if (group.empty()) break;
    }
  }
  return tightest;
}

// Of every user. The fourth word is running/existing.
std::optional<long> all_threads(const fs::path& proc) {
  std::ifstream load(proc / "loadavg");
  long count = 0;
  if (load.ignore(std::numeric_limits<std::streamsize>::max(), '/') >> count) return count;
  return std::nullopt;
}

long threads_of_this_user(const fs::path& proc) {
  long count = 0;
  // Not a directory_iterator, which in libstdc++ ends the process if an allocation fails.
  const std::unique_ptr<DIR, int (*)(DIR*)> folder(opendir(proc.c_str()), closedir);
  while (const dirent* process = folder ? readdir(folder.get()) : nullptr) {
    if (std::isdigit(process->d_name[0]) == 0) continue;
    std::ifstream status(proc / process->d_name / "status");
    uid_t user = 0;
    long threads = 0;
    for (std::string key; threads == 0 && status >> key;) {
      if (key == "Uid:") status >> user;
      if (key == "Threads:") status >> threads;
      status.ignore(std::numeric_limits<std::streamsize>::max(), '\n');
    }
    if (user == getuid()) count += threads;
  }
  return count;
}

int spare_threads_of_this_user(int enough, const fs::path& proc) {
  rlimit limit{};
  if (getrlimit(RLIMIT_NPROC, &limit) != 0 || limit.rlim_cur > INT_MAX) return enough;
  const auto most = static_cast<long>(limit.rlim_cur);
  // The usual limit is so high that no process need be read.
  if (most - all_threads(proc).value_or(most) >= enough) return enough;
  return static_cast<int>(std::min<long>(most - threads_of_this_user(proc), enough));
}

#ifdef __linux__
// If OpenMP binds threads, libgomp has narrowed the affinity mask to one place, and only its list
// of places still says what the process was given.
std::optional<cpu_set_t> bound_places() {
  if (omp_get_proc_bind() == omp_proc_bind_false) return std::nullopt;
  cpu_set_t mask;
  CPU_ZERO(&mask);
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> cpus(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, cpus.data());
    for (const int cpu : cpus) CPU_SET(cpu, &mask);
  }
  return CPU_COUNT(&mask) > 0 ? std::optional(mask) : std::nullopt;
}
#endif

// Not omp_get_num_procs, which in LLVM's OpenMP misses changes to the mask.
int allowed_cpus() {
#ifdef __linux__
  if (const auto places = bound_places()) return CPU_COUNT(&*places);
  cpu_set_t mask;
  if (sched_getaffinity(0, sizeof mask, &mask) == 0) return CPU_COUNT(&mask);
#endif
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

}  // namespace

std::optional<int> cgroup_cpu_quota(const fs::path& root) {
  return tightest_limit(root, "cpu", quota_in);
}

int spare_threads(int enough, const fs::path& root) {
  return std::max(0, std::min(spare_threads_of_this_user(enough, root / "proc"),
                              tightest_limit(root, "pids", spare_tasks_in).value_or(enough)));
}

int usable_cpus() {
  int cpus = allowed_cpus();
  if (std::getenv("OMP_NUM_THREADS") != nullptr) cpus = std::min(cpus, omp_get_max_threads());
  return std::min(cpus, cgroup_cpu_quota("/").value_or(cpus));
}

void unpin_this_thread() {
#ifdef __linux__
  try {
    if (const auto places = bound_places()) sched_setaffinity(0, sizeof *places, &*places);
  } catch (const std::bad_alloc&) {
    return;  // It still works where it is.
  }
#endif
}

}  // namespace fbl
