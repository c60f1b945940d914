#include <cmath>

#include "base/error.h"
#include "support/checks.h"
#include "support/filtering.h"
#include "support/harness.h"

namespace fbl::test {
namespace {

Picture grey_through(const std::string& properties, const Picture& picture) {
  const GstVideoFormat format =
      picture.max_value == 255 ? GST_VIDEO_FORMAT_GRAY8 : GST_VIDEO_FORMAT_GRAY16_LE;
  return through("fastbilateral " + properties, Video(format, picture)).get();
}

TEST(Pictures, EachPropertyReachesTheFilter) {
  const Picture picture = photograph("camera.pgm").cropped({60, 40, 160, 110});
  const auto check = [&](const std::string& properties, auto Options::*member, auto value) {
    Options options;
    options.*member = value;
    EXPECT_EQ(grey_through(properties, picture), filtered(picture, options)) << properties;
    EXPECT_NE(filtered(picture, options), filtered(picture, {})) << properties;
  };
  check("sigma-s=9", &Options::sigma_spatial, 9);
  check("sigma-r=9", &Options::sigma_range, 9);
  check("range-terms=3", &Options::range_terms, 3);
  check("spatial-terms=9", &Options::spatial_terms, 9);
  check("method=sat-full", &Options::method, Method::kSatFull);
  check("method=direct", &Options::method, Method::kDirect);
  check("spatial-kernel=box", &Options::spatial_kernel, Kernel(KernelShape::kBox));
  check("range-kernel=lorentz", &Options::range_kernel, Kernel(KernelShape::kLorentz));
  check("truncation=0.2", &Options::truncation, 0.2);
  check("iterations=2", &Options::iterations, 2);
  check("amount=-1", &Options::amount, -1);
  EXPECT_NE(grey_through("sigma-s=1 range-terms=2", picture), grey_through("sigma-s=1", picture));
}

TEST(Pictures, TinyFramesAtTheLargestSigmasStayInBounds) {
  for (const auto& [width, height] : {std::pair{1, 1}, {2, 2}, {17, 3}}) {
    const Picture picture = noise(width, height, 5);
    for (const char* method : {"auto", "sat", "sat-full", "direct"}) {
      const Picture result = grey_through(join("sigma-s=256 sigma-r=255 method=", method), picture);
      EXPECT_TRUE(within_bounds(result, picture));
      EXPECT_LE(compare(result, Exact{.sigma_s = 256, .sigma_r = 255}(picture)).worst, 2) << method;
    }
  }
}

TEST(Pictures, RangeSigmaSweptToZeroEndsAtTheInput) {
  const Video input(GST_VIDEO_FORMAT_GRAY8, photograph("camera.pgm").cropped({60, 40, 160, 110}));
  Harness harness("fastbilateral");
  double last_change = HUGE_VAL;
  for (const char* sigma : {"20", "8", "3", "1.2", "0.6", "0.1", "1e-9", "0"}) {
    harness.set("sigma-r", sigma);
    const double change = compare(harness.process(input).get(), input.get()).mean;
    EXPECT_LE(change, last_change) << sigma;
    last_change = change;
  }
  EXPECT_EQ(last_change, 0);
}

TEST(Pictures, BytesDependNeitherOnThreadsNorOnEarlierFrames) {
  for (const char* sigma : {"sigma-s=1", "sigma-s=4", "sigma-s=30", "sigma-s=3 method=sat-full"}) {
    for (const Picture& picture : {noise(640, 8, 1), noise(300, 130, 2)}) {
      const Picture expected = grey_through(join(sigma, " n-threads=1"), picture);
      for (int threads = 2; threads <= 16; threads += picture.height == 8 ? 1 : 7) {
        ASSERT_EQ(grey_through(join(sigma, " n-threads=", threads), picture), expected) << sigma;
      }
    }
  }
  const Video input(GST_VIDEO_FORMAT_GRAY8, noise(320, 90, 3));
  Harness harness("fastbilateral n-threads=4");
  const Video first = harness.process(input);
  for (int i = 0; i < 100; ++i) ASSERT_TRUE(harness.process(input) == first);
}

TEST(Pictures, BytesOverTimeDoNotDependOnThreads) {
  for (const char* launch :
       {"fastbilateral sigma-t=4 sigma-c=9 sigma-s=7 roi-type=face roi-hold=200",
        "fastcartoon sigma-t=4"}) {
    Harness one(join(launch, " n-threads=1"));
    Harness many(join(launch, " n-threads=5"));
    for (int n = 0; n < 6; ++n) {
      const Video input(GST_VIDEO_FORMAT_BGRx, with_noise(photograph("astronaut.ppm"), 4, n));
      const auto buffer = [&] {
        Owned<GstBuffer> marked = input.buffer();
        if (n != 3)
          gst_buffer_add_video_region_of_interest_meta(marked.get(), "face", 60 + n, 50, 99, 120);
        return marked;
      };
      ASSERT_TRUE(one.process(input, buffer()) == many.process(input, buffer())) << launch;
    }
  }
}

TEST(Pictures, ShallowRampsHaveNoBandsOrSeams) {
  const Picture ramp =
      Picture::make(1100, 150, [](int x, int y) { return std::round(40 + x / 9.0 + y / 31.0); });
  for (const double sigma : {1.5, 4.0, 16.0}) {
    const Picture exact = Exact{.sigma_s = sigma, .every = static_cast<int>(sigma * sigma)}(ramp);
    EXPECT_LE(compare(grey_through(join("sigma-s=", sigma), ramp), exact).worst, 1) << sigma;
  }
}

TEST(Pictures, LoneDotsLeaveNoPatches) {
  for (const double ground : {0, 255}) {
    const Picture picture = dots(130, 130, 13, ground);
    EXPECT_TRUE(accurate(compare(grey_through("", picture), Exact{}(picture)), 55, 4));
  }
}

TEST(Pictures, FlatFramesOfEveryLevelAreUnchanged) {
  Harness harness("fastbilateral sigma-s=6 sigma-r=40");
  for (int level = 0; level < 256; ++level) {
    const Video input(GST_VIDEO_FORMAT_I420, flat(33, 17, level));
    ASSERT_TRUE(harness.process(input) == input) << level;
  }
}

TEST(Pictures, TheSameSettingsHaveTheSameEffectAtEveryDepth) {
  const Picture picture = photograph("astronaut.ppm");
  const Picture exact = Exact{.sigma_s = 6, .sigma_r = 25, .every = 11}(picture);
  for (const GstVideoFormat format :
       {GST_VIDEO_FORMAT_I420, GST_VIDEO_FORMAT_P010_10LE, GST_VIDEO_FORMAT_GRAY16_LE}) {
    EXPECT_TRUE(accurate(
        compare(through("fastbilateral sigma-s=6 sigma-r=25", Video(format, picture)).get(), exact),
        55));
  }
}

TEST(Pictures, FourKWithALargeSigmaHasNoBlocks) {
  const Picture picture = Picture::make(3840, 2160, [](int x, int y) {
    return std::round(128 + 60 * std::sin(x / 150.0) * std::cos(y / 110.0)) +
           (x / 700 + y / 500) % 2 * 50;
  });
  const Video input(GST_VIDEO_FORMAT_GRAY8, picture);
  for (const double sigma : {21, 64}) {
    // A run of pixels across several cells, and others all over the frame.
    const auto chosen = [](int x, int y) {
      return (y == 777 && x > 2000 && x < 2200) || (x % 409 == 3 && y % 307 == 5);
    };
    const Picture exact = Exact{.sigma_s = sigma, .only = chosen}(picture);
    EXPECT_LE(compare(through(join("fastbilateral sigma-s=", sigma), input).get(), exact).worst,
              1.5);
  }
}

}  // namespace
}  // namespace fbl::test
