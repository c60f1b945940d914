#pragma once

#include <cstddef>
#include <functional>

// Linking allocations.cpp replaces the global operator new, for the plugin too.
namespace fbl::test {

std::size_t allocation_count();
std::size_t allocated_bytes();  // Not yet freed.

// Whether one allocation fails, or all from that one on.
enum class Shortage { kBrief, kLasting };

// Runs `call`, and fails the allocation of that index, on whichever thread it is made. Returns
// false if the call made fewer allocations, so that none failed.
bool with_failing_allocation(std::size_t index, Shortage shortage,
                             const std::function<void()>& call);

}  // namespace fbl::test
