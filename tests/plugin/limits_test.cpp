#include "support/allocations.h"
#include "support/checks.h"
#include "support/filtering.h"
#include "support/harness.h"

namespace fbl::test {
namespace {

// The element must post an error, send nothing on, and still filter the next good frame.
testing::AssertionResult refuses(const Video& format, Owned<GstBuffer> buffer,
                                 const std::string& cause) {
  Harness harness("fastbilateral");
  harness.negotiate(format);
  if (harness.push(std::move(buffer))) return testing::AssertionFailure() << "a frame came out";
  EXPECT_EQ(harness.process(format).get(), filtered(format.get(), {}));
  return mentions(harness.error(), cause);
}

TEST(Limits, FramesUpToTheLargestNegotiateAndNoOthers) {
  const auto accepts = [](int width, int height) {
    const Harness harness("fastbilateral");
    Video format(GST_VIDEO_FORMAT_GRAY8, 1, 1);
    format.info.width = width;
    format.info.height = height;
    return gst_pad_peer_query_accept_caps(harness.get()->srcpad, format.caps().get());
  };
  EXPECT_TRUE(accepts(16384, 16384));
  EXPECT_FALSE(accepts(16385, 16));
  EXPECT_FALSE(accepts(16, 16385));
  for (const Picture& picture : {noise(16384, 3, 1), noise(3, 16384, 1)}) {
    EXPECT_TRUE(
        accurate(compare(through("fastbilateral", Video(GST_VIDEO_FORMAT_GRAY8, picture)).get(),
                         Exact{.every = 7}(picture)),
                 45));
  }
}

TEST(Limits, AShortBufferIsAnError) {
  Video format(GST_VIDEO_FORMAT_I420, 64, 48);
  for (const bool with_meta : {false, true}) {
    if (with_meta) format.pad(0, 0, 0);
    Owned<GstBuffer> buffer = format.buffer();
    gst_buffer_set_size(buffer.get(), static_cast<gssize>(format.bytes.size()) - 1);
    EXPECT_TRUE(refuses(format, std::move(buffer), "too short"));
  }
}

TEST(Limits, AMetaThatContradictsTheBufferIsAnError) {
  Video format(GST_VIDEO_FORMAT_GRAY8, 64, 48);
  format.pad(0, 0, 0);
  const auto altered = [&](void (*alter)(GstVideoMeta&)) {
    Owned<GstBuffer> buffer = format.buffer();
    alter(*gst_buffer_get_video_meta(buffer.get()));
    return buffer;
  };
  EXPECT_TRUE(
      refuses(format, altered([](GstVideoMeta& meta) { meta.stride[0] = 65; }), "too short"));
  EXPECT_TRUE(
      refuses(format, altered([](GstVideoMeta& meta) { meta.stride[0] = -64; }), "too short"));
  EXPECT_TRUE(refuses(format, altered([](GstVideoMeta& meta) { meta.stride[0] = 10; }), "stride"));
  EXPECT_TRUE(refuses(format, altered([](GstVideoMeta& meta) { meta.width = 32; }), "32x48"));
  EXPECT_TRUE(refuses(
      format, altered([](GstVideoMeta& meta) { meta.format = GST_VIDEO_FORMAT_RGB; }), "format"));
  EXPECT_TRUE(refuses(format, altered([](GstVideoMeta& meta) {
                        meta.map = [](GstVideoMeta*, guint, GstMapInfo*, gpointer*, gint*,
                                      GstMapFlags) { return FALSE; };
                      }),
                      "cannot be mapped"));
}

TEST(Limits, SettingsThatWouldTakeMinutesAreRefused) {
  const Video input(GST_VIDEO_FORMAT_GRAY16_LE, 1920, 1080);
  EXPECT_TRUE(fails_naming("use the sat method",
                           [&] { through("fastbilateral method=direct sigma-s=256", input); }));
  EXPECT_TRUE(fails_naming("fewer terms", [&] {
    through("fastbilateral sigma-r=0.3 spatial-terms=1024 iterations=16", input);
  }));
}

TEST(Limits, ATinyRangeSigmaAtSixteenBitsHasABoundedPlan) {
  const Video input(GST_VIDEO_FORMAT_GRAY16_LE, 640, 120);
  const std::size_t before = allocated_bytes();
  Harness harness("fastbilateral sigma-s=8 sigma-r=0.001 n-threads=2");
  EXPECT_LE(compare(harness.process(input).get(), input.get()).worst, 0.01);
  EXPECT_LT(allocated_bytes() - before, std::size_t{16} << 20);
}

}  // namespace
}  // namespace fbl::test
