#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <filesystem>
#include <fstream>
#include <latch>
#include <vector>

#include "base/host.h"
#include "base/thread_pool.h"
#include "base/tiles.h"
#include "support/checks.h"
#include "support/threads.h"

namespace fbl::test {
namespace {

namespace fs = std::filesystem;

TEST(ThreadPool, RunsEachTaskOnce) {
  ThreadPool thread_pool;
  for (const int threads : {1, 2, 7}) {
    thread_pool.resize(threads);
    for (int count = 0; count < 200; ++count) {
      std::vector<int> runs(count);
      thread_pool.run(count, 0, [&](const ThreadPool::Task& task) { ++runs[task.index]; });
      ASSERT_EQ(runs, std::vector<int>(count, 1));
    }
  }
}

TEST(ThreadPool, RunsTasksAtOnceOnSeparateScratchMemory) {
  ThreadPool thread_pool;
  thread_pool.resize(4);
  std::latch all_running(4);
  std::vector<std::byte*> blocks(4);
  thread_pool.run(4, 128, [&](const ThreadPool::Task& task) {
    blocks[task.index] = task.scratch;
    all_running.arrive_and_wait();
  });
  std::ranges::sort(blocks);
  for (int i = 1; i < 4; ++i) EXPECT_GE(blocks[i] - blocks[i - 1], 128);
}

TEST(ThreadPool, SaysWhenATaskFollowsOnTheSameScratchMemory) {
  ThreadPool thread_pool;
  for (const int threads : {1, 2, 7}) {
    thread_pool.resize(threads);
    std::atomic<int> followers = 0;
    for (int job = 0; job < 200; ++job) {
      thread_pool.run(job, kCacheLine, [&](const ThreadPool::Task& task) {
        int& last = *reinterpret_cast<int*>(task.scratch);
        EXPECT_TRUE(!task.follows || last == 1000 * job + task.index - 1);
        followers += task.follows ? 1 : 0;
        last = 1000 * job + task.index;
      });
    }
    EXPECT_GT(followers, 0);
  }
}

TEST(ThreadPool, LeavesNoThreadBehind) {
  const auto use_a_team = [] {
    ThreadPool thread_pool;
    thread_pool.resize(5);
    thread_pool.run(50, 0, [](const ThreadPool::Task&) {});
  };
  use_a_team();  // LLVM's OpenMP keeps a pool for the process.
  const int before = thread_count();
  for (int i = 0; i < 20; ++i) use_a_team();
  EXPECT_TRUE(thread_count_falls_to(before));
}

TEST(ThreadPool, WorksInAForkedChild) {
  auto thread_pool = std::make_unique<ThreadPool>();
  thread_pool->resize(3);
  std::atomic<int> runs = 0;
  const auto task = [&](const ThreadPool::Task&) { ++runs; };
  thread_pool->run(10, 0, task);
  const pid_t child = fork();
  if (child == 0) {
    thread_pool->run(10, 0, task);
    thread_pool.reset();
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
  ThreadPool thread_pool;
  thread_pool.resize(0);
  sched_setaffinity(0, sizeof before, &before);
  EXPECT_EQ(thread_pool.size(), 1);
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
