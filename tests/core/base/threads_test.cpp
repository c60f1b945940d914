#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <filesystem>
#include <fstream>
#include <latch>
#include <vector>

#include "base/host.h"
#include "base/team.h"
#include "base/tiles.h"
#include "support/checks.h"
#include "support/threads.h"

namespace fbl::test {
namespace {

namespace fs = std::filesystem;

TEST(Team, RunsEachTaskOnce) {
  Team team;
  for (const int threads : {1, 2, 7}) {
    team.resize(threads);
    for (int count = 0; count < 200; ++count) {
      std::vector<int> runs(count);
      team.run(count, 0, [&](const Team::Turn& turn) { ++runs[turn.index]; });
      ASSERT_EQ(runs, std::vector<int>(count, 1));
    }
  }
}

TEST(Team, RunsTasksAtOnceOnSeparateScratchMemory) {
  Team team;
  team.resize(4);
  std::latch all_running(4);
  std::vector<std::byte*> blocks(4);
  team.run(4, 128, [&](const Team::Turn& turn) {
    blocks[turn.index] = turn.scratch;
    all_running.arrive_and_wait();
  });
  std::ranges::sort(blocks);
  for (int i = 1; i < 4; ++i) EXPECT_GE(blocks[i] - blocks[i - 1], 128);
}

TEST(Team, SaysWhenATaskFollowsOnTheSameScratchMemory) {
  Team team;
  for (const int threads : {1, 2, 7}) {
    team.resize(threads);
    std::atomic<int> followers = 0;
    for (int job = 0; job < 200; ++job) {
      team.run(job, kCacheLine, [&](const Team::Turn& turn) {
        int& last = *reinterpret_cast<int*>(turn.scratch);
        EXPECT_TRUE(!turn.follows || last == 1000 * job + turn.index - 1);
        followers += turn.follows ? 1 : 0;
        last = 1000 * job + turn.index;
      });
    }
    EXPECT_GT(followers, 0);
  }
}

TEST(Team, LeavesNoThreadBehind) {
  const auto use_a_team = [] {
    Team team;
    team.resize(5);
    team.run(50, 0, [](const Team::Turn&) {});
  };
  use_a_team();  // LLVM's OpenMP keeps a pool for the process.
  const int before = thread_count();
  for (int i = 0; i < 20; ++i) use_a_team();
  EXPECT_TRUE(thread_count_falls_to(before));
}

TEST(Team, WorksInAForkedChild) {
  auto team = std::make_unique<Team>();
  team->resize(3);
  std::atomic<int> runs = 0;
  const auto task = [&](const Team::Turn&) { ++runs; };
  team->run(10, 0, task);
  const pid_t child = fork();
  if (child == 0) {
    team->run(10, 0, task);
    team.reset();
    _exit(runs);
  }
  int status = 0;
  waitpid(child, &status, 0);
  EXPECT_EQ(WEXITSTATUS(status), 20);
}

TEST(CpuCount, FollowsTheAffinityMask) {
  cpu_set_t before;
  ASSERT_EQ(sched_getaffinity(0, sizeof before, &before), 0);
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  ASSERT_EQ(sched_setaffinity(0, sizeof one, &one), 0);
  Team team;
  team.resize(0);
  sched_setaffinity(0, sizeof before, &before);
  EXPECT_EQ(team.size(), 1);
}

class Cgroup : public testing::Test {
 protected:
  void TearDown() override { fs::remove_all(root_); }
  void write(const std::string& path, const std::string& text) {
    fs::create_directories((root_ / path).parent_path());
    std::ofstream(root_ / path) << text << '\n';
  }
  fs::path root_ = fs::path(testing::TempDir()) / ("fbl-cgroup-" + std::to_string(getpid()));
};

TEST_F(Cgroup, Version2TakesTheTightestAncestor) {
  write("proc/self/cgroup", "0::/pod/app");
  write("sys/fs/cgroup/pod/app/cpu.max", "max 100000");
  EXPECT_EQ(cgroup_cpu_quota(root_), std::nullopt);
  write("sys/fs/cgroup/pod/cpu.max", "250000 100000");
  write("sys/fs/cgroup/cpu.max", "800000 100000");
  EXPECT_EQ(cgroup_cpu_quota(root_), 3);
}

TEST_F(Cgroup, Version1IsFoundAtTheMountInsideAContainer) {
  write("proc/self/cgroup", "5:cpuset:/x\n4:cpu,cpuacct:/docker/abc");
  write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "50000");
  write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000");
  EXPECT_EQ(cgroup_cpu_quota(root_), 1);
}

TEST_F(Cgroup, TheTightestLimitOnTasksSaysHowManyThreadsAreSpare) {
  write("proc/self/cgroup", "0::/pod/app");
  write("sys/fs/cgroup/pod/app/pids.max", "max");
  write("sys/fs/cgroup/pod/app/pids.current", "9");
  EXPECT_EQ(spare_threads(20, root_), 20);
  write("sys/fs/cgroup/pod/pids.max", "32");
  write("sys/fs/cgroup/pod/pids.current", "25");
  EXPECT_EQ(spare_threads(20, root_), 7);
  write("sys/fs/cgroup/pod/pids.current", "40");
  EXPECT_EQ(spare_threads(20, root_), 0);
}

TEST(Tiles, CoverTheAreaOnce) {
  for (const int width : {1, 17, 641}) {
    const Tiles tiles = Tiles::stacked(width, 97, 50, 4, 16);
    int area = 0;
    for (int i = 0; i < tiles.count(); ++i) {
      area += tiles.at(i).width() * tiles.at(i).height();
      EXPECT_LE(tiles.at(i).width(), tiles.tile_width());
      EXPECT_LE(tiles.at(i).height(), tiles.tile_height());
      for (int j = 0; j < i; ++j) ASSERT_TRUE(tiles.at(i).clipped_to(tiles.at(j)).empty());
    }
    EXPECT_EQ(area, width * 97);
  }
}

}  // namespace
}  // namespace fbl::test
