#pragma once

#include <cstddef>

// Linking allocations.cpp replaces the global operator new, for the plugin too.
namespace fbl::test {

std::size_t allocation_count();
std::size_t allocated_bytes();  // Not yet freed.

// While one exists, any allocation of at least `size` bytes fails.
class FailingAllocations {
 public:
  explicit FailingAllocations(std::size_t size);
  ~FailingAllocations();
  FailingAllocations(const FailingAllocations&) = delete;
  FailingAllocations& operator=(const FailingAllocations&) = delete;
};

}  // namespace fbl::test
