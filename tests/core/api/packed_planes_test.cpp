// A call writes the samples of its outputs, and no byte between them.

#include <atomic>
#include <thread>

#include "fastbilateral.hpp"
#include "support/checks.h"
#include "support/samples.h"
#include "support/simd_targets.h"

namespace fbl::test {
namespace {

// A picture of interleaved bytes. Its last channel belongs to a second thread.
class SharedPicture {
 public:
  // The rows are narrow enough for their last pixels, which take another path, to matter.
  static constexpr int kWidth = 45;
  static constexpr int kHeight = 64;

  explicit SharedPicture(int step) : step_(step) {
    const Picture random = noise(kWidth * step, kHeight, step);
    bytes_.assign(random.samples.begin(), random.samples.end());
  }

  fbl_plane channel(int index) {
    return {&bytes_[index], kWidth * step_, kWidth, kHeight, FBL_SAMPLE_U8, step_, 0, 0};
  }

  // Repeats `call` while the second thread counts in its channel. Returns how many of that
  // thread's writes were undone.
  int lost_writes_during(const std::function<void()>& call) {
    constexpr int kCalls = 150;
    std::atomic<int> lost = 0;
    std::atomic<int> sweeps = 0;
    count_in_last_channel(0, 0);
    std::jthread counter([&](const std::stop_token& stop) {
      for (std::uint8_t value = 0; !stop.stop_requested(); ++value, ++sweeps)
        lost += count_in_last_channel(value, value + 1);
    });
    const std::uint8_t first = bytes_[0];
    bool changed = false;
    for (int calls = 0; calls < kCalls || sweeps < kCalls; ++calls) {
      call();
      changed |= bytes_[0] != first;
    }
    EXPECT_TRUE(changed);
    return lost;
  }

 private:
  // Writes `next`, and returns how many bytes did not hold `expected`.
  int count_in_last_channel(std::uint8_t expected, std::uint8_t next) {
    int wrong = 0;
    for (std::size_t i = step_ - 1; i < bytes_.size(); i += step_) {
      const std::atomic_ref byte(bytes_[i]);
      wrong += byte.load(std::memory_order_relaxed) != expected ? 1 : 0;
      byte.store(next, std::memory_order_relaxed);
    }
    return wrong;
  }

  int step_;
  std::vector<std::uint8_t> bytes_;
};

class PackedPlanes : public OnEveryTarget {
 protected:
  PackedPlanes() {
    fbl_options options = fastbilateral::default_options();
    options.sigma_spatial = 1;
    options.sigma_range = 60;
    options.threads = 1;
    filter_.set_options(options);
  }

  fastbilateral::Filter filter_;
};

TEST_P(PackedPlanes, FilteringOneChannelLeavesAnotherToItsOwnThread) {
  for (const int step : {2, 3, 4}) {
    SharedPicture picture(step);
    const fbl_plane plane = picture.channel(0);
    EXPECT_EQ(picture.lost_writes_during([&] { filter_.plane(plane, plane); }), 0) << step;
  }
}

TEST_P(PackedPlanes, FilteringRgbLeavesTheFourthByteToItsOwnThread) {
  SharedPicture picture(4);
  const fbl_frame frame{
      {picture.channel(0), picture.channel(1), picture.channel(2)}, FBL_COLOR_RGB, 0, 0, 0};
  EXPECT_EQ(picture.lost_writes_during([&] { filter_.frame(frame); }), 0);
}

TEST_P(PackedPlanes, InterleavedColourComesOutAsSeparatePlanesDo) {
  for (const int width : {3, 15, 16, 17, 64, 77}) {
    for (const bool reversed : {false, true}) {
      constexpr int kHeight = 5;
      const Picture random = noise(3 * width, kHeight, width);
      std::vector<std::uint8_t> interleaved(random.samples.begin(), random.samples.end());
      std::array<std::vector<std::uint8_t>, 3> separate;
      fbl_guide packed{.channels = {}, .sigmas = {90, 60, 30}, .count = 3, .weights = nullptr};
      fbl_guide planar = packed;
      const auto byte_of = [=](int channel) { return reversed ? 2 - channel : channel; };
      const auto channel_of = [&](int channel) {
        std::vector<std::uint8_t> samples;
        for (std::size_t i = byte_of(channel); i < interleaved.size(); i += 3)
          samples.push_back(interleaved[i]);
        return samples;
      };
      for (int c = 0; c < 3; ++c) {
        separate[c] = channel_of(c);
        packed.channels[c] = {
            &interleaved[byte_of(c)], 3 * width, width, kHeight, FBL_SAMPLE_U8, 3, 0, 0};
        planar.channels[c] = {separate[c].data(), width, width, kHeight, FBL_SAMPLE_U8, 0, 0, 0};
      }
      filter_.color(planar, {planar.channels, planar.channels + 3});
      ASSERT_NE(channel_of(0), separate[0]);
      filter_.color(packed, {packed.channels, packed.channels + 3});
      for (int c = 0; c < 3; ++c) EXPECT_EQ(channel_of(c), separate[c]) << width << ", " << c;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Simd, PackedPlanes, every_target(), target_name);

}  // namespace
}  // namespace fbl::test
