// sigma-c and alpha, in every format that has them.

#include "support/colour.h"

#include "support/checks.h"
#include "support/harness.h"

namespace fbl::test {
namespace {

bool is_rgb(const Video& video) { return GST_VIDEO_INFO_IS_RGB(&video.info); }

Video video_of(GstVideoFormat format, const Channels& rgb) {
  Video video(format, rgb[0].width, rgb[0].height);
  const GstVideoFormatInfo& layout = *video.info.finfo;
  const Channels channels = is_rgb(video) ? rgb
                                          : yuv_of(rgb, static_cast<int>(layout.w_sub[1]),
                                                   static_cast<int>(layout.h_sub[1]));
  const int white = video.plane(0).max_value();
  for (int c = 0; c < 3; ++c) video.set(c, channels[c].at_depth(white));
  if (GST_VIDEO_INFO_HAS_ALPHA(&video.info))
    video.set(3, flat(rgb[0].width, rgb[0].height, white, white));
  return video;
}

// Unrounded U and V of RGB, in 8-bit levels.
Channels chroma_of(const Video& video) {
  if (!is_rgb(video)) return {video.get(1), video.get(2)};
  const Channels rgb{video.get(0), video.get(1), video.get(2)};
  const auto difference = [&](int c, double scale) {
    return Picture::make(
        rgb[0].width, rgb[0].height,
        [&](int x, int y) {
          const double luma =
              0.299 * rgb[0].at(x, y) + 0.587 * rgb[1].at(x, y) + 0.114 * rgb[2].at(x, y);
          return (rgb[c].at(x, y) - luma) * scale * 255 / rgb[0].max_value;
        },
        0);
  };
  return {difference(2, 0.564), difference(0, 0.713)};
}

std::vector<GstVideoFormat> formats_with(GstVideoFormatFlags flags) {
  std::vector<GstVideoFormat> formats = advertised_formats();
  std::erase_if(formats, [=](GstVideoFormat format) {
    return (gst_video_format_get_info(format)->flags & flags) == 0;
  });
  return formats;
}

TEST(SigmaC, EveryColourFormatMatchesTheExactColourFilter) {
  const Channels rgb = cropped(color_photograph("astronaut.ppm"), {70, 60, 137, 111});
  for (const GstVideoFormat format : formats_with(static_cast<GstVideoFormatFlags>(
           GST_VIDEO_FORMAT_FLAG_YUV | GST_VIDEO_FORMAT_FLAG_RGB))) {
    const Video video = video_of(format, rgb);
    const auto shift_x = static_cast<int>(video.info.finfo->w_sub[1]);
    const auto shift_y = static_cast<int>(video.info.finfo->h_sub[1]);
    const Channels chroma = chroma_of(video);
    const Channels exact =
        ExactColour{6.0 / (1 << shift_x), {20, 8, 8}, std::exp2(shift_x - shift_y), 5}.guided(
            {subsampled(luma_of(rgb), shift_x, shift_y), chroma[0], chroma[1]}, chroma);
    const Video result = through("fastbilateral sigma-s=6 sigma-c=8", video);
    EXPECT_TRUE(accurate(compare(chroma_of(result), exact), 52, 6))
        << gst_video_format_to_string(format);
    EXPECT_EQ(through("fastbilateral sigma-s=6 sigma-c=8 chroma=true", video), result);
  }
}

TEST(SigmaC, KeepsColoursOfEqualLumaApart) {
  const Video halves = video_of(GST_VIDEO_FORMAT_RGB, painted(64, 48, [](int x, int) {
                                  return x < 31 ? Colour{200, 60, 60} : Colour{40, 138, 78};
                                }));
  const Video lines = video_of(GST_VIDEO_FORMAT_RGB, painted(64, 48, [](int x, int) {
                                 return Colour{255, 255, x % 13 < 2 ? 0.0 : 255};
                               }));
  for (int c = 0; c < 3; ++c)
    EXPECT_LE(
        compare(through("fastbilateral sigma-s=8 sigma-c=10", halves).get(c), halves.get(c)).worst,
        1);
  // Their luma is still filtered by itself, and is only 29 levels from white.
  const Channels kept = chroma_of(through("fastbilateral sigma-s=8 sigma-r=8 sigma-c=10", lines));
  EXPECT_LE(compare(kept, chroma_of(lines)).worst, 1);
}

TEST(SigmaC, ARegionIsFilteredAsTheWholeFrameIs) {
  const Video video = video_of(GST_VIDEO_FORMAT_I420, color_photograph("astronaut.ppm"));
  for (const std::string sigma : {"3", "7", "12"}) {
    const std::string launch = "fastbilateral sigma-c=10 iterations=2 amount=0.8 sigma-s=" + sigma;
    Owned<GstBuffer> buffer = video.buffer();
    gst_buffer_add_video_region_of_interest_meta(buffer.get(), "face", 170, 180, 40, 30);
    const Video part =
        Harness(launch + " roi-type=face roi-feather=0").process(video, std::move(buffer));
    const Rect inside{85, 90, 105, 105};
    EXPECT_EQ(part.get(2).cropped(inside), through(launch, video).get(2).cropped(inside)) << sigma;
    EXPECT_NE(part.get(2).cropped(inside), video.get(2).cropped(inside));
    EXPECT_EQ(part.get(2).cropped({0, 0, 84, 110}), video.get(2).cropped({0, 0, 84, 110}));
  }
}

TEST(SigmaC, FieldsDoNotMix) {
  Video video = video_of(GST_VIDEO_FORMAT_Y444, painted(40, 32, [](int, int y) {
                           return Colour{120, 100, y % 2 == 0 ? 90.0 : 110};
                         }));
  GST_VIDEO_INFO_INTERLACE_MODE(&video.info) = GST_VIDEO_INTERLACE_MODE_INTERLEAVED;
  EXPECT_EQ(through("fastbilateral sigma-c=30", video), video);
}

TEST(Alpha, HiddenColoursDoNotReachVisiblePixels) {
  const Channels photo = color_photograph("astronaut.ppm");
  const Rect square{16, 12, 50, 40};
  const auto shown = [&](int x, int y) { return !square.clipped_to({x, y, x + 1, y + 1}).empty(); };
  for (const GstVideoFormat format : formats_with(GST_VIDEO_FORMAT_FLAG_ALPHA)) {
    const auto on = [&](const Colour& ground) {
      Video video = video_of(format, painted(66, 54, [&](int x, int y) {
                               return shown(x, y) ? Colour{photo[0].at(x + 80, y + 70),
                                                           photo[1].at(x + 80, y + 70),
                                                           photo[2].at(x + 80, y + 70)}
                                                  : ground;
                             }));
      video.set(3, Picture::make(66, 54, shown, 1).at_depth(video.plane(3).max_value()));
      return video;
    };
    for (const std::string launch :
         {"fastbilateral sigma-r=60", "fastbilateral sigma-s=1.5 sigma-r=60 chroma=true",
          "fastbilateral sigma-s=9 sigma-r=60 chroma=true",
          "fastbilateral sigma-s=7 sigma-c=60 iterations=2", "fastcartoon"}) {
      const Video red = through(launch, on({255, 0, 0}));
      const Video black = through(launch, on({0, 0, 0}));
      for (int c = 0; c < 4; ++c) {
        const int x = 1 << red.info.finfo->w_sub[c];
        const int y = 1 << red.info.finfo->h_sub[c];
        const Rect visible{square.left / x, square.top / y, square.right / x, square.bottom / y};
        EXPECT_EQ(compare(red.get(c).cropped(visible), black.get(c).cropped(visible)).worst, 0)
            << launch << " on " << gst_video_format_to_string(format);
      }
    }
  }
}

TEST(Alpha, WeighsNeighboursUnlessItIsTheSameEverywhere) {
  const Picture luma = photograph("camera.pgm").cropped({100, 60, 190, 130});
  const Picture weights = noise(90, 70, 4);
  Video video(GST_VIDEO_FORMAT_A420, luma);
  video.set(3, weights);
  EXPECT_TRUE(accurate(compare(through("fastbilateral", video).get(),
                               ExactColour{4, {20}, 1, 3, &weights}({luma})[0]),
                       50));
  for (const double level : {0, 77, 255}) {
    video.set(3, flat(90, 70, level));
    EXPECT_EQ(through("fastbilateral", video).get(), filtered(luma, {}));
  }
}

}  // namespace
}  // namespace fbl::test
