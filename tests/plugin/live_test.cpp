#include <malloc.h>

#include <thread>

#include "base/error.h"
#include "support/allocations.h"
#include "support/checks.h"
#include "support/filtering.h"
#include "support/harness.h"
#include "support/pipeline.h"
#include "support/threads.h"

namespace fbl::test {
namespace {

constexpr const char* kSource =
    "videotestsrc pattern=zone-plate kx2=20 ky2=20 ! video/x-raw,format=GRAY8,width=320,height=96";
constexpr const char* kSink = "appsink sync=false max-buffers=2";

Picture source_picture() { return Pipeline(join(kSource, " ! ", kSink, " name=out")).pull("out"); }

// Of GLib's and OpenMP's allocations too.
std::size_t heap_in_use() { return mallinfo2().uordblks + mallinfo2().hblkhd; }

TEST(Live, PropertiesToggledFromAnotherThreadBehindATee) {
  const Picture input = source_picture();
  const std::vector allowed{input, filtered(input, sigmas(1, 20)), filtered(input, sigmas(6, 20))};
  const Pipeline pipeline(join(
      kSource, " ! tee name=t ! queue max-size-buffers=2 ! fastbilateral name=filter sigma-s=6 ! ",
      kSink, " name=out t. ! queue max-size-buffers=2 ! ", kSink, " name=other"));
  const Owned<GstElement> filter = pipeline.element("filter");
  const std::jthread toggler([&](const std::stop_token& stop) {
    for (int i = 0; !stop.stop_requested(); ++i) {
      g_object_set(filter.get(), "sigma-s", std::array{0.0, 1.0, 6.0}[i % 3], "n-threads",
                   1 + i % 4, nullptr);
      std::this_thread::yield();
    }
  });
  std::array<int, 3> seen{};
  for (int frame = 0; frame < 200 || (std::ranges::min(seen) == 0 && frame < 5000); ++frame) {
    const auto match = std::ranges::find(allowed, pipeline.pull("out"));
    ASSERT_NE(match, allowed.end());
    ++seen[match - allowed.begin()];
    ASSERT_EQ(pipeline.pull("other"), input);
  }
  EXPECT_GT(std::ranges::min(seen), 0);
}

TEST(Live, SeveralElementsShareAProcess) {
  const Picture once = filtered(source_picture(), {});
  const Picture twice = filtered(once, {});
  const std::string stage = "queue max-size-buffers=2 ! fastbilateral n-threads=3 ! ";
  const Pipeline pipeline(join(kSource, " ! tee name=t ! ", stage, stage, kSink, " name=a t. ! ",
                               stage, kSink, " name=b"));
  for (int frame = 0; frame < 30; ++frame) {
    ASSERT_EQ(pipeline.pull("a"), twice);
    ASSERT_EQ(pipeline.pull("b"), once);
  }
}

// How long frames take is the benchmark's business. This checks the cause of wasted time.
TEST(Live, ThreadsSleepBetweenFrames) {
  const Picture expected = filtered(source_picture(), {});
  Harness harness("fastbilateral n-threads=4");
  EXPECT_EQ(harness.process(Video(GST_VIDEO_FORMAT_GRAY8, source_picture())).get(), expected);
  EXPECT_GE(thread_count(), 4);
  EXPECT_TRUE(other_threads_fall_asleep());
}

TEST(Live, TenThousandFramesOfChangingSettingsDoNotGrow) {
  const Video input(GST_VIDEO_FORMAT_NV12, 48, 36);
  Harness harness("fastbilateral");
  const auto play = [&](int frames) {
    for (int frame = 0; frame < frames; ++frame) {
      const int i = frame % 1000;
      g_object_set(harness.element(), "sigma-s", i % 97 * 0.2, "sigma-r", 5.0 + i % 53, "chroma",
                   i % 3 == 0, "n-threads", 1 + i / 50 % 3, "iterations", 1 + i % 2, "range-kernel",
                   i % 100 == 7 ? 3 : 0, "sigma-c", i / 7 % 2 * 10.0, "sigma-t", i / 11 % 3 * 2.0,
                   "roi-type", i / 100 % 2 == 0 ? "" : "face", "roi-hold", i / 150 % 2 * 300,
                   nullptr);
      Owned<GstBuffer> buffer = input.buffer();
      gst_buffer_add_video_region_of_interest_meta(buffer.get(), "face", i * 7 % 40, i * 3 % 30, 8,
                                                   8);
      ASSERT_TRUE(within_bounds(harness.process(input, std::move(buffer)).get(), input.get()));
    }
  };
  play(1000);
  const std::size_t bytes = allocated_bytes();
  const std::size_t heap = heap_in_use();
  const int threads = thread_count();
  play(9000);
  EXPECT_LE(allocated_bytes(), bytes + 4096);
  EXPECT_LE(heap_in_use(), heap + 65536);
  EXPECT_TRUE(thread_count_falls_to(threads));
}

TEST(Live, TwoHundredStartsAndStopsDoNotGrow) {
  const Pipeline pipeline(
      join(kSource, " ! fastbilateral n-threads=3 sigma-t=4 ! fastcartoon n-threads=2 sigma-t=4 ! ",
           kSink, " name=out"));
  const Picture expected = pipeline.pull("out");
  // Returns the least heap seen, since GStreamer holds a frame or two after some stops.
  const auto cycle = [&](int count) {
    std::size_t least = SIZE_MAX;
    for (int i = 0; i < count; ++i) {
      pipeline.set_state(GST_STATE_PLAYING);
      EXPECT_EQ(pipeline.pull("out"), expected);
      pipeline.set_state(GST_STATE_NULL);
      least = std::min(least, heap_in_use());
    }
    return least;
  };
  cycle(10);
  const std::size_t heap = cycle(20);
  const std::size_t bytes = allocated_bytes();
  const int threads = thread_count();
  cycle(180);
  EXPECT_LE(cycle(20), heap + 65536);
  EXPECT_LE(allocated_bytes(), bytes + 4096);
  EXPECT_TRUE(thread_count_falls_to(threads));
}

}  // namespace
}  // namespace fbl::test
