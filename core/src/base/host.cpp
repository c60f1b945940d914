#include "base/host.h"

#include <omp.h>
#include <sched.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <string>
#include <thread>
#include <vector>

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
  std::optional<int> tightest;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string id, controllers, path; std::getline(groups, id, ':') &&
                                          std::getline(groups, controllers, ':') &&
                                          std::getline(groups, path);) {
    const bool is_v2 = controllers.empty();
    if (!is_v2 && ("," + controllers + ",").find(",cpu,") == std::string::npos) continue;
    const fs::path mount = root / "sys/fs/cgroup" / controllers;
    for (fs::path group = fs::path(path).relative_path();; group = group.parent_path()) {
      if (const auto quota = quota_in(mount / group)) {
        tightest = std::min(*quota, tightest.value_or(*quota));
      }
      if (group.empty()) break;
    }
  }
  return tightest;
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
