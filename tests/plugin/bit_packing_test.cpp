// v210 and Y410, against GStreamer's own conversion from the planar formats.

#include "base/error.h"
#include "support/checks.h"
#include "support/filtering.h"
#include "support/harness.h"

namespace fbl::test {
namespace {

Video converted(const Video& video, GstVideoFormat format) {
  Video result(GST_VIDEO_FORMAT_GRAY8, 1, 1);
  gst_video_info_set_interlaced_format(&result.info, format, video.info.interlace_mode,
                                       video.info.width, video.info.height);
  result.info.fps_n = video.info.fps_n;
  result.bytes.assign(result.info.size, {});
  const auto planes_of = [](const Video& frame) {
    std::array<gpointer, GST_VIDEO_MAX_PLANES> planes{};
    for (guint p = 0; p < GST_VIDEO_INFO_N_PLANES(&frame.info); ++p)
      planes[p] = const_cast<std::byte*>(&frame.bytes[frame.info.offset[p]]);
    return planes;
  };
  std::vector<guint64> row(video.info.width + 8);
  for (int y = 0; y < video.info.height; ++y) {
    video.info.finfo->unpack_func(video.info.finfo, GST_VIDEO_PACK_FLAG_NONE, row.data(),
                                  planes_of(video).data(), video.info.stride, 0, y,
                                  video.info.width);
    result.info.finfo->pack_func(result.info.finfo, GST_VIDEO_PACK_FLAG_NONE, row.data(), 0,
                                 planes_of(result).data(), result.info.stride,
                                 GST_VIDEO_CHROMA_SITE_NONE, y, video.info.width);
  }
  return result;
}

TEST(BitPacking, GivesThePixelsOfThePlanarFormatAtAnyWidthAndInFields) {
  const std::vector<Picture> photo = color_photograph("astronaut.ppm");
  for (const auto& [packed, planar] : {std::pair(GST_VIDEO_FORMAT_v210, GST_VIDEO_FORMAT_I422_10LE),
                                       {GST_VIDEO_FORMAT_Y410, GST_VIDEO_FORMAT_Y444_10LE}}) {
    for (const char* launch : {"fastbilateral sigma-c=20", "fastcartoon"}) {
      for (const int width : {2, 48, 52, 98}) {
        Video video(planar, width, 40,
                    width == 52 ? GST_VIDEO_INTERLACE_MODE_INTERLEAVED
                                : GST_VIDEO_INTERLACE_MODE_PROGRESSIVE);
        for (const int c : {0, 1, 2})
          video.set(c, photo[c].cropped({80, 80, 80 + video.plane(c).width, 120}).at_depth(1023));
        const Video expected = through(launch, video);
        const Video result = converted(through(launch, converted(video, packed)), planar);
        ASSERT_NE(expected.get(1), video.get(1));
        for (const int c : {0, 1, 2})
          EXPECT_EQ(result.get(c), expected.get(c)) << join(launch, " ", width, " ", c);
      }
    }
  }
}

TEST(BitPacking, TheAlphaOfY410IsKeptAndIsAWeight) {
  Video video(GST_VIDEO_FORMAT_A444_10LE, 40, 20);
  video.set(0, Picture::make(
                   40, 20, [](int x, int) { return x < 20 ? 400 : 440; }, 1023));
  video.set(3, Picture::make(
                   40, 20, [](int x, int) { return x < 20 ? 1023 : 0; }, 1023));
  const Video result = converted(through("fastbilateral", converted(video, GST_VIDEO_FORMAT_Y410)),
                                 GST_VIDEO_FORMAT_A444_10LE);
  EXPECT_NEAR(result.get(0).at(19, 10), 400, 1);
  EXPECT_GE(result.get(3).at(19, 10), 768);
  EXPECT_EQ(result.get(3).at(20, 10), 0);
}

TEST(BitPacking, AShortBufferIsAnError) {
  const Video video = converted(Video(GST_VIDEO_FORMAT_I422_10LE, 48, 8), GST_VIDEO_FORMAT_v210);
  Harness harness("fastbilateral");
  harness.negotiate(video);
  Owned<GstBuffer> buffer = video.buffer();
  gst_buffer_resize(buffer.get(), 0, 100);
  EXPECT_EQ(harness.push(std::move(buffer)), nullptr);
  EXPECT_TRUE(mentions(harness.error(), "too short"));
}

}  // namespace
}  // namespace fbl::test
