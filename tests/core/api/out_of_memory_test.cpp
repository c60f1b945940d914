// Fails each allocation of each kind of call in turn.

#include <sys/resource.h>

#include "base/error.h"
#include "base/host.h"
#include "fastbilateral.hpp"
#include "support/allocations.h"
#include "support/api_calls.h"
#include "support/checks.h"

namespace fbl::test {
namespace {

// Tall enough for every stage to use several threads.
CallPictures call_pictures(unsigned seed) { return {20, 68, seed}; }

// `earlier_frames` are filtered first, so the call that fails finds a filter in use.
void fail_each_allocation(const ApiCall& call, int threads, Shortage shortage, int earlier_frames) {
  SCOPED_TRACE(join(threads, " threads, ", earlier_frames, " earlier frames"));
  const CallPictures input = call_pictures(0);
  const auto filtered_by = [&](fbl_filter* filter, CallPictures pictures) {
    EXPECT_EQ(call.run(filter, threads, pictures), FBL_OK) << fbl_filter_error(filter);
    return pictures;
  };
  const auto used_filter = [&] {
    fastbilateral::Filter filter;
    for (int n = 1; n <= earlier_frames; ++n) filtered_by(filter.get(), call_pictures(n));
    return filter;
  };
  const CallPictures fresh = filtered_by(fastbilateral::Filter().get(), input);
  const CallPictures undisturbed = filtered_by(used_filter().get(), input);
  ASSERT_FALSE(fresh == input);

  int errors = 0;
  for (std::size_t index = 0;; ++index) {
    const fastbilateral::Filter filter = used_filter();
    CallPictures pictures = input;
    fbl_status status = FBL_OK;
    if (!with_failing_allocation(index, shortage,
                                 [&] { status = call.run(filter.get(), threads, pictures); }))
      break;
    // Some failures do no harm, such as one while the host's limits are read.
    if (status == FBL_OK) {
      ASSERT_TRUE(pictures == undisturbed) << "allocation " << index;
      continue;
    }
    ++errors;
    ASSERT_EQ(status, FBL_ERROR_OUT_OF_MEMORY) << "allocation " << index;
    ASSERT_STREQ(fbl_filter_error(filter.get()), "out of memory");
    ASSERT_TRUE(filtered_by(filter.get(), input) == fresh) << "allocation " << index;
  }
  EXPECT_TRUE(errors > 0 || earlier_frames > 0);
}

class OutOfMemory : public testing::TestWithParam<ApiCall> {};

TEST_P(OutOfMemory, IsAnErrorAndTheNextCallMatchesAFreshFilter) {
  fail_each_allocation(GetParam(), 1, Shortage::kBrief, 0);
  fail_each_allocation(GetParam(), 3, Shortage::kLasting, 0);
  fail_each_allocation(GetParam(), 1, Shortage::kLasting, 1);
}

INSTANTIATE_TEST_SUITE_P(Calls, OutOfMemory, testing::ValuesIn(api_calls()),
                         [](const auto& call) { return call.param.name; });

TEST(OutOfMemoryInHost, WhileTheCpusAreCountedAndThreadsStart) {
  for (const int threads : {0, 4})
    fail_each_allocation(api_calls()[0], threads, Shortage::kBrief, 0);
}

// Under a low limit, every process is read to count the user's threads.
TEST(OutOfMemoryInHost, WhileAUsersThreadsAreCounted) {
  rlimit before{};
  ASSERT_EQ(getrlimit(RLIMIT_NPROC, &before), 0);
  const rlimit low{1, before.rlim_max};
  ASSERT_EQ(setrlimit(RLIMIT_NPROC, &low), 0);
  constexpr std::size_t kEnoughToReadSomeProcesses = 100;
  int errors = 0;
  for (std::size_t index = 0; index < kEnoughToReadSomeProcesses; ++index) {
    try {
      with_failing_allocation(index, Shortage::kBrief, [] { spare_threads(8); });
    } catch (const std::bad_alloc&) {
      ++errors;
    }
  }
  setrlimit(RLIMIT_NPROC, &before);
  EXPECT_GT(errors, 0);
}

TEST(OutOfMemoryInCreate, GivesNull) {
  fbl_filter* filter = nullptr;
  std::size_t index = 0;
  while (with_failing_allocation(index++, Shortage::kBrief, [&] { filter = fbl_filter_create(); }))
    ASSERT_EQ(filter, nullptr);
  EXPECT_GT(index, 1);
  EXPECT_NE(filter, nullptr);
  fbl_filter_destroy(filter);
}

}  // namespace
}  // namespace fbl::test
