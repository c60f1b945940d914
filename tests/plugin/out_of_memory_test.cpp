// Fails each allocation of the elements in turn.

#include "base/error.h"
#include "support/allocations.h"
#include "support/checks.h"
#include "support/harness.h"
#include "support/samples.h"

namespace fbl::test {
namespace {

// Tall enough for every stage to use several threads.
Video tall_video(unsigned seed) {
  return {GST_VIDEO_FORMAT_I420,
          with_noise(photograph("camera.pgm").cropped({100, 40, 124, 108}), 5, seed)};
}

Owned<GstBuffer> buffer_with_faces(const Video& video, int faces) {
  Owned<GstBuffer> buffer = video.buffer();
  for (int i = 0; i < faces; ++i)
    gst_buffer_add_video_region_of_interest_meta(buffer.get(), "face", 2, 20 * i, 16, 12);
  return buffer;
}

// The frame that fails has more faces than any before it, so that the lists of regions grow.
void fail_each_allocation_of(const std::string& launch, Shortage shortage, int earlier_frames) {
  SCOPED_TRACE(join(launch, ", after ", earlier_frames, " frames"));
  const Video input = tall_video(0);
  const Video earlier = tall_video(1);
  const auto warm_up = [&](Harness& harness) {
    harness.negotiate(input);
    for (int n = 0; n < earlier_frames; ++n)
      harness.process(earlier, buffer_with_faces(earlier, 1));
  };
  const Video fresh = Harness(launch).process(input, buffer_with_faces(input, 3));
  ASSERT_FALSE(fresh == input);
  Harness steady(launch);
  warm_up(steady);
  const Video undisturbed = steady.process(input, buffer_with_faces(input, 3));

  int errors = 0;
  for (std::size_t index = 0;; ++index) {
    Harness harness(launch);
    warm_up(harness);
    Owned<GstBuffer> buffer = buffer_with_faces(input, 3);
    if (!with_failing_allocation(index, shortage,
                                 [&] { buffer = harness.push(std::move(buffer)); }))
      break;
    // Some failures do no harm, such as one while the host's limits are read.
    if (buffer) {
      ASSERT_TRUE(input.with_bytes_of(buffer.get()) == undisturbed) << "allocation " << index;
      continue;
    }
    ++errors;
    ASSERT_TRUE(mentions(harness.error(), "out of memory")) << "allocation " << index;
    ASSERT_TRUE(harness.process(input, buffer_with_faces(input, 3)) == fresh)
        << "allocation " << index;
  }
  EXPECT_TRUE(errors > 0 || earlier_frames > 0);
}

TEST(OutOfMemory, IsABusErrorAndTheNextFrameMatchesAFreshElement) {
  for (const std::string launch :
       {"fastbilateral", "fastbilateral preset=denoise", "fastbilateral roi-type=face sigma-c=8",
        "fastbilateral roi-type=face roi-hold=500 sigma-t=4", "fastcartoon sigma-t=4"}) {
    fail_each_allocation_of(launch + " n-threads=1", Shortage::kBrief, 0);
    fail_each_allocation_of(launch + " n-threads=3", Shortage::kLasting, 0);
    fail_each_allocation_of(launch + " n-threads=1", Shortage::kLasting, 1);
  }
}

// In a process of its own, so that the plugin is loaded and its classes are made for the first
// time.
TEST(OutOfMemoryDeathTest, LoadingThePluginAndMakingElementsCannotFail) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto make_elements = [] {
    load_plugin();
    for (const char* launch : {"fastbilateral preset=skin roi-type=face", "fastcartoon @preset=ink",
                               "fastjointbilateral sigma-t=4"})
      gst_object_unref(gst_object_ref_sink(gst_parse_launch(launch, nullptr)));
  };
  EXPECT_EXIT(_exit(with_failing_allocation(0, Shortage::kLasting, make_elements)),
              testing::ExitedWithCode(0), "");
}

}  // namespace
}  // namespace fbl::test
