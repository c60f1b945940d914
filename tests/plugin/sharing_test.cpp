// share-measurements: the meta that takes noise and motion from one element to the next.

#include <algorithm>

#include "support/checks.h"
#include "support/harness.h"

namespace fbl::test {
namespace {

const std::string kShares = " share-measurements=true";

// How many of the elements in a chain measure noise by themselves.
std::ptrdiff_t measuring_elements(
    const std::string& launch, GstVideoFormat format = GST_VIDEO_FORMAT_I420,
    GstVideoInterlaceMode mode = GST_VIDEO_INTERLACE_MODE_PROGRESSIVE) {
  Harness harness(launch);
  const Video video(format, 96, 96, mode);
  harness.negotiate(video);
  const auto push = [&] { EXPECT_TRUE(harness.push(video.buffer())); };
  const int fields = mode == GST_VIDEO_INTERLACE_MODE_INTERLEAVED ? 2 : 1;
  return std::ranges::count_if(logged_during(GST_LEVEL_DEBUG, push),
                               [](const std::string& line) {
                                 return line.starts_with("stage \"noise estimation\"");
                               }) /
         fields;
}

TEST(ShareMeasurements, OnlyTheFirstElementMeasures) {
  const std::string chain = "fastbilateral preset=denoise brighten=1" + kShares +
                            " ! fastbilateral preset=skin sigma-c=0" + kShares +
                            " ! fastcartoon sigma-t=4" + kShares;
  for (const GstVideoFormat format :
       {GST_VIDEO_FORMAT_I420, GST_VIDEO_FORMAT_YUY2, GST_VIDEO_FORMAT_BGRx,
        GST_VIDEO_FORMAT_P010_10LE, GST_VIDEO_FORMAT_GRAY8})
    EXPECT_EQ(measuring_elements(chain, format), 1) << gst_video_format_to_string(format);
  EXPECT_EQ(measuring_elements(chain, GST_VIDEO_FORMAT_I420, GST_VIDEO_INTERLACE_MODE_INTERLEAVED),
            1);
}

TEST(ShareMeasurements, BothEndsMustAskForIt) {
  EXPECT_EQ(measuring_elements("fastbilateral preset=denoise ! fastcartoon" + kShares), 2);
  EXPECT_EQ(measuring_elements("fastbilateral preset=denoise" + kShares + " ! fastcartoon"), 2);
}

TEST(ShareMeasurements, TheyPassElementsThatKeepThePictureAndNoOthers) {
  const auto around = [](const std::string& element) {
    return measuring_elements("fastbilateral preset=denoise" + kShares + " ! " + element +
                              " ! fastcartoon" + kShares);
  };
  EXPECT_EQ(around("fastbilateral amount=0"), 1);
  EXPECT_EQ(around("videoconvert"), 1);
  EXPECT_EQ(around("fastbilateral"), 2);
  EXPECT_EQ(around("videoflip video-direction=horiz"), 2);
  EXPECT_EQ(around("videoscale ! video/x-raw,width=48,height=48"), 2);
}

}  // namespace
}  // namespace fbl::test
