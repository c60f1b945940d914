#include <random>
#include <span>

#include "base/error.h"
#include "support/checks.h"
#include "support/filtering.h"
#include "support/harness.h"

namespace fbl::test {
namespace {

TEST(Formats, AllThatSourcesDeliverAreAdvertised) {
  const std::vector<GstVideoFormat> formats = advertised_formats();
  for (const char* name :
       {"I420", "YV12",      "NV12",      "NV21",      "Y42B",      "Y444", "A420",     "NV16",
        "NV24", "P010_10LE", "I420_10LE", "Y444_12LE", "Y444_16LE", "YUY2", "UYVY",     "YVYU",
        "AYUV", "GRAY8",     "GRAY16_LE", "RGB",       "BGR",       "RGBx", "BGRx",     "xRGB",
        "xBGR", "RGBA",      "BGRA",      "ARGB",      "ABGR",      "Y210", "RGBA64_LE"}) {
    EXPECT_EQ(std::ranges::count(formats, gst_video_format_from_string(name)), 1) << name;
  }
}

TEST(Formats, TheTestsFindEachComponentWhereGStreamerUnpacksIt) {
  for (const GstVideoFormat format : advertised_formats()) {
    Video video(format, 1, 1);
    const GstVideoFormatInfo* layout = video.info.finfo;
    const int components = std::min(3, static_cast<int>(layout->n_components));
    for (int c = 0; c < components; ++c)
      video.set(c, flat(1, 1, (40 + 50 * c) << (layout->depth[c] - 8)));
    std::array<gpointer, GST_VIDEO_MAX_PLANES> planes{};
    for (guint p = 0; p < layout->n_planes; ++p) planes[p] = &video.bytes[video.info.offset[p]];
    alignas(8) std::array<guint8, 64> pixel{};
    layout->unpack_func(layout, GST_VIDEO_PACK_FLAG_NONE, pixel.data(), planes.data(),
                        video.info.stride, 0, 0, 1);
    for (int c = 0; c < components; ++c) {
      EXPECT_EQ(pixel[layout->depth[0] > 8 ? 2 * c + 3 : c + 1], 40 + 50 * c) << layout->name;
    }
  }
}

TEST(Formats, EachGivesTheGreyResultInItsLumaAndKeepsEveryOtherByte) {
  const Picture picture = photograph("camera.pgm").cropped({60, 40, 161, 107});
  const Picture exact = Exact{}(picture);
  Harness harness("fastbilateral");  // One element, so the format changes in mid-stream.
  for (const GstVideoFormat format : advertised_formats()) {
    SCOPED_TRACE(gst_video_format_to_string(format));
    const Video input(format, picture);
    Video expected = input;
    expected.set_grey(filtered(input.get(), {}));
    EXPECT_TRUE(harness.process(input) == expected);
    EXPECT_TRUE(accurate(compare(expected.get(), exact), 53));
  }
}

Video face_in(GstVideoFormat format) {
  const std::vector<Picture> rgb = color_photograph("astronaut.ppm");
  Video video(format, 101, 80);
  for (const int c : {0, 1, 2}) video.set(c, rgb[c].cropped({70, 60, 171, 140}));
  return video;
}

TEST(Formats, RgbChannelsEachGetTheChangeInLuma) {
  for (const GstVideoFormat format :
       {GST_VIDEO_FORMAT_RGB, GST_VIDEO_FORMAT_BGR, GST_VIDEO_FORMAT_RGBA, GST_VIDEO_FORMAT_xBGR}) {
    const Video input = face_in(format);
    const Picture before = luma_of({input.get(0), input.get(1), input.get(2)});
    const Picture after = filtered(before, {});
    Video expected = input;
    for (const int c : {0, 1, 2}) {
      const Picture channel = input.get(c);
      expected.set(c, Picture::make(before.width, before.height, [&](int x, int y) {
                     return std::clamp(channel.at(x, y) + after.at(x, y) - before.at(x, y), 0.0,
                                       255.0);
                   }));
    }
    EXPECT_TRUE(through("fastbilateral", input) == expected) << gst_video_format_to_string(format);
  }
}

TEST(Formats, RgbWithChromaIsTheJointFilterOfEachChannel) {
  for (const GstVideoFormat format : {GST_VIDEO_FORMAT_BGR, GST_VIDEO_FORMAT_ARGB}) {
    const Video input = face_in(format);
    const Video output = through("fastbilateral chroma=true", input);
    const Picture luma = luma_of({input.get(0), input.get(1), input.get(2)});
    for (const int c : {0, 1, 2}) {
      EXPECT_TRUE(accurate(compare(output.get(c), Exact{}.joint(luma, input.get(c))), 50));
    }
  }
}

TEST(Formats, ChromaAndTheCartoonReachTheColourOfEveryYuvFormat) {
  std::vector<Picture> rgb = color_photograph("astronaut.ppm");
  for (Picture& channel : rgb) channel = channel.cropped({70, 60, 137, 111});
  for (const char* launch : {"fastbilateral chroma=true", "fastcartoon"}) {
    for (const GstVideoFormat format : advertised_formats()) {
      Video input(format, 67, 51);
      if (!GST_VIDEO_INFO_IS_YUV(&input.info)) continue;
      const std::vector<Picture> yuv = yuv_of(rgb, static_cast<int>(input.info.finfo->w_sub[1]),
                                              static_cast<int>(input.info.finfo->h_sub[1]));
      Video planar(yuv[1].width == 67    ? GST_VIDEO_FORMAT_Y444
                   : yuv[1].height == 51 ? GST_VIDEO_FORMAT_Y42B
                                         : GST_VIDEO_FORMAT_I420,
                   67, 51);
      for (const int c : {0, 1, 2}) {
        input.set(c, yuv[c].at_depth(input.plane(c).max_value()));
        planar.set(c, yuv[c]);
      }
      const Video output = through(launch, input);
      const Video reference = through(launch, planar);
      Video expected = input;
      for (const int c : {0, 1, 2}) {
        expected.set(c, output.get(c));
        EXPECT_LE(compare(output.get(c), reference.get(c)).mean, input.plane(0).bits == 8 ? 0 : 1.5)
            << launch << ", " << gst_video_format_to_string(format);
        EXPECT_NE(output.get(c), input.get(c));
      }
      EXPECT_TRUE(output == expected) << gst_video_format_to_string(format);
    }
  }
}

TEST(Formats, TheCartoonKeepsToTheStreamsRangeAndItsAlpha) {
  const Picture picture = photograph("camera.pgm");
  const auto [black, white] = std::ranges::minmax(
      through("fastcartoon style=sketch", Video(GST_VIDEO_FORMAT_NV12, picture)).get().samples);
  EXPECT_EQ(black, 16);
  EXPECT_EQ(white, 235);

  const Video input(GST_VIDEO_FORMAT_BGRA, picture);
  Video expected = input;
  expected.set_grey(through("fastcartoon", Video(GST_VIDEO_FORMAT_GRAY8, picture)).get());
  EXPECT_TRUE(through("fastcartoon", input) == expected);
}

TEST(Formats, LiftedDetailStaysInTheLegalRangeUnlessTheInputLeftIt) {
  for (const GstVideoFormat format :
       {GST_VIDEO_FORMAT_I420, GST_VIDEO_FORMAT_P010_10LE, GST_VIDEO_FORMAT_BGRx}) {
    Video input(format, 64, 48);
    input.info.colorimetry.range = GST_VIDEO_COLOR_RANGE_16_235;
    const int level = (input.plane(0).max_value() + 1) / 256;
    for (const int c : {0, 1, 2}) {
      const auto stripes = [&](int x, int y) {
        return level * (x + y == 0 ? 250 : y < 12 ? 20 + x % 2 * 25 : 234 - x % 2 * 25);
      };
      input.set(c, Picture::make(input.plane(c).width, input.plane(c).height, stripes));
    }
    const Video output = through("fastbilateral amount=-2 chroma=true", input);
    for (const int c : {0, 1, 2}) {
      const std::vector<double> samples = output.get(c).samples;
      const auto [low, high] = std::ranges::minmax(std::span(samples).subspan(1));
      EXPECT_EQ(samples[0], 250 * level);
      EXPECT_EQ(low, 16 * level);
      EXPECT_EQ(high, (c == 0 || GST_VIDEO_INFO_IS_RGB(&input.info) ? 235 : 240) * level);
    }
  }
}

TEST(Formats, HdrPaperAndBandsGoByReferenceWhite) {
  // ITU-R BT.2408: 203 cd/m2 is 58% of PQ's signal, and 75% of HLG's.
  for (const auto& [colorimetry, white] : {std::pair{"bt2100-pq", 0.5807}, {"bt2100-hlg", 0.75}}) {
    Video input(GST_VIDEO_FORMAT_I420_10LE, 877, 16);
    gst_video_colorimetry_from_string(&input.info.colorimetry, colorimetry);
    input.set(0, Picture::make(877, 16, [](int x, int) { return 64 + x; }));
    for (const int c : {1, 2}) input.set(c, flat(439, 8, 512));
    const double paper = 64 + 876 * white;
    EXPECT_NEAR(std::ranges::max(through("fastcartoon style=sketch", input).get().samples), paper,
                1);
    const Picture bands =
        through("fastcartoon style=painting bands=2 band-sharpness=1", input).get();
    for (const double band : {0.25, 0.75})
      EXPECT_NEAR(bands.at(static_cast<int>(876 * white * band) + 15, 8), 64 + 876 * white * band,
                  4);
    EXPECT_GT(bands.at(876, 8), paper + 100) << "highlights are kept";
  }
}

TEST(Formats, SamplesAboveTheBitDepthCountAsWhite) {
  const Video input(GST_VIDEO_FORMAT_I420_10LE, 90, 40);
  Picture clipped = input.get();
  for (double& sample : clipped.samples) sample = std::min(sample, 1023.0);
  for (const Method method : {Method::kSat, Method::kSatFull, Method::kDirect}) {
    EXPECT_EQ(through(join("fastbilateral sigma-s=2 method=", name_of(method)), input).get(),
              filtered(clipped, sigmas(2, 20, method)));
  }
}

class RandomVideo : public testing::Test {
 protected:
  int draw(int low, int high) { return std::uniform_int_distribution(low, high)(random_); }

  std::string draw_element(bool chroma) {
    const auto now_and_then = [&](int most) { return draw(0, 3) == 0 ? draw(0, most) : 0; };
    return join("fastbilateral sigma-s=", std::exp2(draw(-20, 80) / 10.0),
                " sigma-r=", std::exp2(draw(-20, 79) / 10.0), " method=", draw(0, 3),
                " spatial-kernel=", now_and_then(3), " range-kernel=", now_and_then(4),
                " range-terms=", now_and_then(32), " spatial-terms=", now_and_then(200),
                " truncation=", now_and_then(50) / 100.0, " iterations=", draw(1, 2),
                " amount=", 1 - now_and_then(9) / 10.0, " chroma=", chroma);
  }

  // These may leave the input's bounds.
  std::string draw_relighting() {
    if (draw(0, 2) == 0)
      return join("fastbilateral brighten=1 denoise=", draw(0, 1), " sigma-t=", draw(0, 1));
    return join("fastcartoon style=", draw(0, 4), " shading=", draw(0, 1), " sigma-t=", draw(0, 1));
  }

 private:
  std::mt19937 random_{2016};
};

TEST_F(RandomVideo, StaysInBoundsKeepsOtherBytesAndIgnoresThreads) {
  const std::vector<GstVideoFormat> formats = advertised_formats();
  for (int trial = 0; trial < 200; ++trial) {
    const int width = draw(1, draw(1, 150));
    const GstVideoFormat format = formats[draw(0, static_cast<int>(formats.size()) - 1)];
    Video input(format, width, draw(1, std::min(70, 1200 / width)),
                draw(0, 3) == 0 ? GST_VIDEO_INTERLACE_MODE_INTERLEAVED
                                : GST_VIDEO_INTERLACE_MODE_PROGRESSIVE);
    if (draw(0, 1) == 1) input.pad(draw(0, 9), draw(0, 9), draw(0, 2));
    const bool relights = draw(0, 4) == 0;
    const bool chroma = relights || draw(0, 2) == 0;
    const bool rgb = GST_VIDEO_INFO_IS_RGB(&input.info);
    const int changed = rgb || (chroma && GST_VIDEO_INFO_IS_YUV(&input.info)) ? 3 : 1;
    for (int c = 0; c < changed; ++c) {
      const Plane plane = input.plane(c);
      input.set(c, noise(plane.width, plane.height, trial + c, plane.max_value() / 2));
    }
    const std::string launch = relights ? draw_relighting() : draw_element(chroma);
    SCOPED_TRACE(join(trial, ": ", gst_video_format_to_string(format), " ", launch));

    const Video output = through(launch + " n-threads=1", input);
    Video expected = input;
    for (int c = 0; c < changed; ++c) {
      expected.set(c, output.get(c));
      ASSERT_TRUE(rgb || relights || within_bounds(output.get(c), input.get(c)));
    }
    ASSERT_TRUE(output == expected);
    ASSERT_TRUE(through(join(launch, " n-threads=", draw(2, 16)), input) == output);
  }
}

}  // namespace
}  // namespace fbl::test
