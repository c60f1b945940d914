// What each effect takes for a frame: fork-joins, memory and allocations.

#include "support/allocations.h"
#include "support/checks.h"
#include "support/colour.h"

namespace fbl::test {
namespace {

// I420 from a camera that pans by a pixel and a half in each frame.
PackedFrame panned_frame(int width, int height, int index) {
  const Picture luma = Picture::make(width, height, [=](int x, int y) {
    return 128 + 50 * std::sin((x + 1.5 * index) / 9) * std::cos(y / 7.0) + (x * 7 + y * 13) % 3;
  });
  return PackedFrame({luma, noise(width / 2, height / 2, index), flat(width / 2, height / 2, 99)});
}

Options in_colour_and_time(double sigma_s) {
  Options options = sigmas(sigma_s, 20);
  options.sigma_color = 10;
  options.sigma_temporal = 4;
  return options;
}

Options denoising_in_time() {
  Options options = in_colour_and_time(2.2);
  options.denoise = 1;
  return options;
}

TEST(Resources, ColourAndTimeTakeAtMostFifteenForkJoins) {
  for (const double sigma_s : {1.0, 4.0, 12.0, 64.0}) {
    Filter filter;
    filter.set_threads(2);
    filter.set_options(in_colour_and_time(sigma_s));
    for (int index = 0; index < 3; ++index) {
      const std::int64_t before = filter.thread_pool().fork_joins();
      filter.filter_frame(panned_frame(480, 720, index).frame);
      EXPECT_LE(filter.thread_pool().fork_joins() - before, 15) << sigma_s;
    }
  }
}

// Runs three frames, and returns the megabytes that the filter then holds.
double memory_of_steady_stream(int width, int height,
                               const std::function<void(Filter&, const Frame&)>& process) {
  const std::array frames{panned_frame(width, height, 0), panned_frame(width, height, 1),
                          panned_frame(width, height, 2)};
  const std::size_t before = allocated_bytes();
  Filter filter;
  filter.set_threads(2);
  process(filter, frames[0].frame);
  process(filter, frames[1].frame);
  const std::size_t allocations = allocation_count();
  process(filter, frames[2].frame);
  EXPECT_EQ(allocation_count(), allocations);
  return static_cast<double>(allocated_bytes() - before) / (1 << 20);
}

// The limits are two thirds of what version 1.0 holds.
TEST(Resources, DenoisingAndTheCartoonHoldLittleMemoryAndThenAllocateNothing) {
  const auto denoise = [](Filter& filter, const Frame& frame) {
    filter.set_options(denoising_in_time());
    filter.filter_frame(frame);
  };
  const auto cartoon = [](double sigma_t) {
    return [=](Filter& filter, const Frame& frame) {
      filter.draw_cartoon(frame, {.sigma_temporal = sigma_t});
    };
  };
  EXPECT_LE(memory_of_steady_stream(1920, 1080, denoise), 25.7);
  EXPECT_LE(memory_of_steady_stream(1920, 1080, cartoon(0)), 26.6);
  EXPECT_LE(memory_of_steady_stream(1920, 1080, cartoon(4)), 34.7);
}

TEST(Resources, AJointCallWithManySourcesPlansOnlyOnce) {
  const Packed guide(noise(90, 70, 1));
  for (const std::size_t count : {4, 5, 7}) {
    const PackedChannels sources(Channels(count, noise(90, 70, 2)));
    const PackedChannels outputs(Channels(count, flat(90, 70, 0)));
    Filter filter;
    filter.filter_joint(guide.plane(), sources.planes, outputs.planes);
    const std::size_t before = allocation_count();
    filter.filter_joint(guide.plane(), sources.planes, outputs.planes);
    EXPECT_EQ(allocation_count(), before) << count;
  }
}

}  // namespace
}  // namespace fbl::test
