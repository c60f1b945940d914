#pragma once

namespace fbl::test {

int thread_count();

// Both wait for up to ten seconds, since threads take a moment to stop or to leave the list.
bool thread_count_falls_to(int count);
bool other_threads_fall_asleep();

}  // namespace fbl::test
