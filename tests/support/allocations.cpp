#include "support/allocations.h"

#include <malloc.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <new>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

namespace {

std::atomic<std::size_t> count = 0;
std::atomic<std::size_t> live_bytes = 0;

// The allocations that fail, counted from when the failure was set.
std::atomic<std::size_t> attempts = 0;
std::atomic<std::size_t> first_failure = SIZE_MAX;
std::atomic<std::size_t> last_failure = SIZE_MAX;

void* try_allocate(std::size_t size, std::size_t alignment) {
  void* block = nullptr;
  const std::size_t attempt = attempts++;
  if ((attempt >= first_failure && attempt <= last_failure) ||
      posix_memalign(&block, alignment, std::max<std::size_t>(size, 1)) != 0) {
    return nullptr;
  }
  ++count;
  live_bytes += malloc_usable_size(block);
  return block;
}

void* allocate(std::size_t size, std::size_t alignment) {
  if (void* block = try_allocate(size, alignment)) return block;
  throw std::bad_alloc();
}

void release(void* block) {
  live_bytes -= malloc_usable_size(block);
  std::free(block);
}

constexpr std::size_t kAlignment = alignof(std::max_align_t);

}  // namespace

#ifdef __SANITIZE_ADDRESS__
// GLib abandons a table that it made while it was loaded. So leaks count only from when the program
// itself starts, which is after every library's constructor.
[[gnu::used, gnu::section(".preinit_array")]] void (*const kBeforeLibraries)() = __lsan_disable;
[[gnu::used, gnu::section(".init_array")]] void (*const kAfterLibraries)() = __lsan_enable;
#endif

#pragma GCC visibility push(default)
void* operator new(std::size_t size) { return allocate(size, kAlignment); }
void* operator new[](std::size_t size) { return allocate(size, kAlignment); }
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return try_allocate(size, kAlignment);
}
void* operator new(std::size_t size, std::align_val_t alignment) {
  return allocate(size, std::max(static_cast<std::size_t>(alignment), kAlignment));
}
void operator delete(void* block) noexcept { release(block); }
void operator delete[](void* block) noexcept { release(block); }
void operator delete[](void* block, std::size_t /*size*/) noexcept { release(block); }
void operator delete(void* block, std::size_t /*size*/) noexcept { release(block); }
void operator delete(void* block, std::align_val_t /*alignment*/) noexcept { release(block); }
void operator delete(void* block, std::size_t /*size*/, std::align_val_t /*alignment*/) noexcept {
  release(block);
}
#pragma GCC visibility pop

namespace fbl::test {

std::size_t allocation_count() { return count; }
std::size_t allocated_bytes() { return live_bytes; }

bool with_failing_allocation(std::size_t index, Shortage shortage,
                             const std::function<void()>& call) {
  struct Restore {
    ~Restore() { first_failure = SIZE_MAX; }
  };
  const Restore restore;
  attempts = 0;
  last_failure = shortage == Shortage::kBrief ? index : SIZE_MAX;
  first_failure = index;
  call();
  return attempts > index;
}

}  // namespace fbl::test
