#pragma once

#include <filesystem>
#include <optional>

namespace fbl {

// The CPUs that this thread may really use: its affinity mask, capped by the cgroup quota.
int usable_cpus();

// The tightest CPU quota on this process's cgroup (v1 or v2) and its ancestors, rounded up.
// `root` is where /proc and /sys are found.
std::optional<int> cgroup_cpu_quota(const std::filesystem::path& root);

}  // namespace fbl
