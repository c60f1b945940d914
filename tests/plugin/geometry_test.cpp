#include "support/checks.h"
#include "support/filtering.h"
#include "support/harness.h"
#include "support/pipeline.h"

namespace fbl::test {
namespace {

Picture field_of(const Picture& picture, int parity) {
  return Picture::make(picture.width, (picture.height + 1 - parity) / 2,
                       [&](int x, int y) { return picture.at(x, 2 * y + parity); });
}

Owned<GstBuffer> with_crop(Owned<GstBuffer> buffer, const Rect& crop) {
  GstVideoCropMeta* meta = gst_buffer_add_video_crop_meta(buffer.get());
  meta->x = crop.left;
  meta->y = crop.top;
  meta->width = crop.width();
  meta->height = crop.height();
  return buffer;
}

TEST(Geometry, PaddedNv12KeepsItsPadding) {
  Video input(GST_VIDEO_FORMAT_NV12, with_noise(flat(250, 1080, 120), 9, 1));
  input.pad(0, 4, 8);
  Video expected = input;
  expected.set(0, filtered(input.get(), {}));
  EXPECT_TRUE(through("fastbilateral", input) == expected);
}

TEST(Geometry, AnOddStrideWithoutPadding) {
  Video input(GST_VIDEO_FORMAT_GRAY8, with_noise(flat(641, 20, 120), 9, 1));
  input.pad(0, -3, 0);
  ASSERT_EQ(input.info.stride[0], 641);
  EXPECT_TRUE(accurate(compare(through("fastbilateral", input).get(), Exact{}(input.get())), 55));
}

TEST(Geometry, PlanesInSeparateMemories) {
  Video input(GST_VIDEO_FORMAT_NV12, 64, 48);
  input.pad(0, 0, 0);
  Owned<GstBuffer> buffer = input.buffer();
  const auto chroma = static_cast<gssize>(input.info.offset[1]);
  gst_buffer_append_memory(buffer.get(),
                           gst_memory_copy(gst_buffer_peek_memory(buffer.get(), 0), chroma, -1));
  gst_memory_resize(gst_buffer_peek_memory(buffer.get(), 0), 0, chroma);
  EXPECT_TRUE(Harness("fastbilateral chroma=true").process(input, std::move(buffer)) ==
              through("fastbilateral chroma=true", input));
}

TEST(Geometry, ACropMetaIsAllThereIs) {
  Video input(GST_VIDEO_FORMAT_I420, photograph("camera.pgm").cropped({60, 40, 124, 88}));
  input.pad(0, 0, 0);
  const Rect crop{17, 9, 57, 40};
  Owned<GstBuffer> buffer = with_crop(input.buffer(), crop);

  Harness harness("fastbilateral");
  harness.negotiate(Video(GST_VIDEO_FORMAT_I420, crop.width(), crop.height()));
  const Owned<GstBuffer> output = harness.push(std::move(buffer));
  ASSERT_TRUE(output);
  EXPECT_NE(gst_buffer_get_video_crop_meta(output.get()), nullptr);
  Video expected = input;
  write_plane(filtered(input.get().cropped(crop), {}), expected.plane(0).cropped(crop));
  EXPECT_TRUE(input.with_bytes_of(output.get()) == expected);
}

TEST(Geometry, AnOddCropReachesEveryChromaSampleThatItShows) {
  Video input(GST_VIDEO_FORMAT_I420, 16, 16);
  input.pad(0, 0, 0);
  for (const int c : {0, 1, 2})
    input.set(c, with_noise(flat(input.plane(c).width, input.plane(c).height, 120), 8, c));
  const Rect crop{1, 1, 15, 15};
  // The guide of a sample is the mean of those of its pixels that are shown.
  const Picture shown = Picture::make(16, 16, [&, luma = input.get()](int x, int y) {
    return luma.at(std::clamp(x, 1, 14), std::clamp(y, 1, 14));
  });
  for (const char* regions : {"", " roi-type=face"}) {
    Owned<GstBuffer> buffer = with_crop(input.buffer(), crop);
    gst_buffer_add_video_region_of_interest_meta(buffer.get(), "face", 1, 1, 14, 14);
    Harness harness(std::string("fastbilateral chroma=true sigma-s=2") + regions);
    harness.negotiate(Video(GST_VIDEO_FORMAT_I420, crop.width(), crop.height()));
    const Video output = input.with_bytes_of(harness.push(std::move(buffer)).get());
    for (const int c : {1, 2}) {
      const Picture exact = Exact{.sigma_s = 1}.joint(subsampled(shown, 1, 1), input.get(c));
      EXPECT_LE(compare(output.get(c), exact).worst, 1);
    }
  }
}

TEST(Geometry, FieldsInSeparateMetasAreRefusedByName) {
  Harness harness("fastbilateral");
  const Video input(GST_VIDEO_FORMAT_I420, 16, 16, GST_VIDEO_INTERLACE_MODE_FIELDS);
  EXPECT_TRUE(fails_naming("interlace-mode=fields", [&] { harness.process(input); }));
}

TEST(Geometry, AfterVideocropWhetherItCopiesOrAddsAMeta) {
  const std::string source =
      "videotestsrc pattern=zone-plate kx2=20 ky2=20 num-buffers=1 ! "
      "video/x-raw,format=GRAY8,width=64,height=48 ! videocrop left=16 top=8 ! ";
  const Picture expected = filtered(Pipeline(source + "appsink name=out").pull("out"), {});
  EXPECT_EQ(Pipeline(source + "fastbilateral ! appsink name=out").pull("out"), expected);
  // The second videocrop accepts a crop meta from the first, and applies it.
  EXPECT_EQ(Pipeline(source + "fastbilateral ! videocrop right=1 ! appsink name=out").pull("out"),
            expected.cropped({0, 0, 47, 40}));
}

TEST(Geometry, InterleavedFieldsAreTwoPictures) {
  for (const int height : {1, 2, 6, 47}) {
    Video input(GST_VIDEO_FORMAT_I420, 50, height, GST_VIDEO_INTERLACE_MODE_INTERLEAVED);
    input.set(0, photograph("camera.pgm").cropped({60, 40, 110, 40 + height}));
    for (const char* launch : {"fastbilateral", "fastbilateral chroma=true"}) {
      const Picture output = through(launch, input).get();
      for (int parity = 0; parity < std::min(height, 2); ++parity) {
        EXPECT_EQ(field_of(output, parity), filtered(field_of(input.get(), parity), {})) << height;
      }
    }
  }
}

TEST(Geometry, MixedModeFollowsEachBuffersFlag) {
  const Video input(GST_VIDEO_FORMAT_GRAY8, 50, 40, GST_VIDEO_INTERLACE_MODE_MIXED);
  Harness harness("fastbilateral");
  EXPECT_EQ(harness.process(input).get(), filtered(input.get(), {}));
  Owned<GstBuffer> interlaced = input.buffer();
  GST_BUFFER_FLAG_SET(interlaced.get(), GST_VIDEO_BUFFER_FLAG_INTERLACED);
  EXPECT_EQ(field_of(harness.process(input, std::move(interlaced)).get(), 1),
            filtered(field_of(input.get(), 1), {}));
}

TEST(Geometry, AlternateModeHasOneFieldInEachBuffer) {
  const Video input(GST_VIDEO_FORMAT_NV12, 50, 44, GST_VIDEO_INTERLACE_MODE_ALTERNATE);
  ASSERT_EQ(input.get().height, 22);
  Video expected = input;
  expected.set(0, filtered(input.get(), {}));
  Harness harness("fastbilateral");
  for (const auto field : {GST_VIDEO_BUFFER_FLAG_TOP_FIELD, GST_VIDEO_BUFFER_FLAG_BOTTOM_FIELD}) {
    Owned<GstBuffer> buffer = input.buffer();
    GST_BUFFER_FLAG_SET(buffer.get(), field | GST_VIDEO_BUFFER_FLAG_INTERLACED);
    EXPECT_TRUE(harness.process(input, std::move(buffer)) == expected);
  }
}

TEST(Geometry, TheSizeMayChangeInMidStream) {
  Harness harness("fastbilateral sigma-s=12");
  for (const auto& [width, height] : {std::pair{33, 21}, {400, 300}, {1, 90}, {33, 21}}) {
    const Video input(GST_VIDEO_FORMAT_YUY2, width, height);
    EXPECT_EQ(harness.process(input).get(), filtered(input.get(), sigmas(12, 20)));
  }
}

}  // namespace
}  // namespace fbl::test
