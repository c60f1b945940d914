#pragma once

#include <filesystem>
#include <optional>

// What the host process allows us: its CPUs, its threads, and its OpenMP settings.
namespace fbl {

// The CPUs that the process was given, capped by its cgroup quota and by OMP_NUM_THREADS.
int usable_cpus();

// The tightest CPU quota on this process's cgroup (v1 or v2) and its ancestors, rounded up.
// `root` is where /proc and /sys are found.
std::optional<int> cgroup_cpu_quota(const std::filesystem::path& root);

// How many more threads RLIMIT_NPROC and the cgroup's pids.max allow, up to `enough`. Threads of
// the same user in another PID namespace cannot be seen, so fewer may start.
int spare_threads(int enough, const std::filesystem::path& root = "/");

// Under OMP_PROC_BIND every OpenMP team is pinned from the first place onwards, where its caller
// already runs. This lets the calling thread, which must be our own, run on any of the places.
void unpin_this_thread();

}  // namespace fbl
