#include "base/memory.h"

#include <gtest/gtest.h>

#include "base/tiles.h"

namespace fbl::test {
namespace {

TEST(Arena, ArraysAreAlignedAndHaveASpareCacheLine) {
  Buffer buffer;
  Arena arena(buffer.reserve(4096));
  const auto first = reinterpret_cast<std::uintptr_t>(arena.take<float>(5));
  const auto second = reinterpret_cast<std::uintptr_t>(arena.take<char>(1));
  EXPECT_EQ(first % kCacheLine + second % kCacheLine, 0);
  EXPECT_GE(second - first, 5 * sizeof(float) + kCacheLine);
}

#ifdef FBL_ASAN
// Whether the bytes may be used, and the one after them may not.
bool ends_after(const void* first, std::size_t size) {
  const auto* bytes = static_cast<const char*>(first);
  return __asan_region_is_poisoned(const_cast<char*>(bytes), size + 1) == bytes + size;
}

TEST(Poisoning, ABufferEndsWhereItsLastUserAskedItTo) {
  Buffer buffer;
  for (const std::size_t size : {1000, 96, 500})
    EXPECT_TRUE(ends_after(buffer.reserve(size), size));
}

TEST(Poisoning, EachArrayOfATaskEndsAfterItsSpareCacheLine) {
  ThreadPool thread_pool;
  thread_pool.resize(3);
  for (const std::size_t size : {1000, 24, 5000}) {
    const auto make = [&](Arena& arena) {
      return std::array{arena.take<char>(size), arena.take<char>(size)};
    };
    run_tiles(thread_pool, Tiles(1, 7, 1, 1), make,
              [&](const std::array<char*, 2>& arrays, const Rect& /*tile*/) {
                for (const char* array : arrays) EXPECT_TRUE(ends_after(array, size + kCacheLine));
              });
    thread_pool.run(6, size, [&](const ThreadPool::Task& task) {
      EXPECT_TRUE(ends_after(task.scratch, size));
    });
  }
}
#endif

}  // namespace
}  // namespace fbl::test
