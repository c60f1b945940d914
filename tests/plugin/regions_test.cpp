#include <cmath>

#include "base/error.h"
#include "support/checks.h"
#include "support/filtering.h"
#include "support/harness.h"

namespace fbl::test {
namespace {

Video with_faces(const std::string& properties, const Video& input,
                 const std::vector<Rect>& faces) {
  Owned<GstBuffer> buffer = input.buffer();
  gst_buffer_add_video_region_of_interest_meta(buffer.get(), "car", 0, 0, 999, 999);
  for (const Rect& face : faces) {
    gst_buffer_add_video_region_of_interest_meta(buffer.get(), "face", face.left, face.top,
                                                 face.width(), face.height());
  }
  return Harness("fastbilateral roi-type=face " + properties).process(input, std::move(buffer));
}

double distance_to(const std::vector<Rect>& faces, int x, int y) {
  double nearest = HUGE_VAL;
  for (const Rect& face : faces) {
    nearest = std::min(nearest, std::hypot(std::max({face.left - x, x - face.right + 1, 0}),
                                           std::max({face.top - y, y - face.bottom + 1, 0})));
  }
  return nearest;
}

// Apart, overlapping, and past two edges.
std::vector<Rect> faces() {
  return {{31, 21, 70, 55},
          {60, 40, 95, 81},
          {220, 231, 300, 290},
          {-10, 180, 21, 200},
          {200, 20, 203, 23}};
}

void expect_only_regions_filtered(const Video& input, const std::string& properties, int feather) {
  const Video whole = through("fastbilateral " + properties, input);
  const Video output = with_faces(join(properties, " roi-feather=", feather), input, faces());
  for (const int c : {0, 1, 2}) {
    const Picture before = input.get(c);
    const Picture after = output.get(c);
    const Picture full = whole.get(c);
    const int scale = input.info.width / before.width;
    for (int y = 0; y < before.height; ++y) {
      for (int x = 0; x < before.width; ++x) {
        const double furthest =
            std::max({distance_to(faces(), x * scale, y * scale),
                      distance_to(faces(), (x + 1) * scale - 1, (y + 1) * scale - 1)});
        const auto [low, high] = std::minmax({before.at(x, y), full.at(x, y)});
        const double sample = after.at(x, y);
        ASSERT_TRUE(furthest <= feather || sample == before.at(x, y))
            << c << ": " << x << ", " << y;
        ASSERT_TRUE(furthest > 0 || std::abs(sample - full.at(x, y)) <= (c == 0 ? 0 : 1))
            << c << ": " << x << ", " << y;
        ASSERT_TRUE(sample >= low - 1 && sample <= high + 1) << c << ": " << x << ", " << y;
      }
    }
  }
}

TEST(Regions, AreFilteredAsTheWholeFrameWouldBeAndNothingBeyondTheFeatherIs) {
  const Picture picture = with_noise(photograph("camera.pgm"), 5, 1);
  for (const int feather : {0, 9}) {
    for (const char* properties :
         {"sigma-s=1.5", "sigma-s=6 iterations=2", "chroma=true", "method=sat-full", "sigma-c=8",
          "sigma-c=8 sigma-s=7", "sigma-c=8 sigma-s=24"}) {
      SCOPED_TRACE(join(properties, ", feather ", feather));
      expect_only_regions_filtered(Video(GST_VIDEO_FORMAT_NV12, picture), properties, feather);
    }
    expect_only_regions_filtered(Video(GST_VIDEO_FORMAT_BGRx, picture), "", feather);
  }
}

TEST(Regions, ThatMoveHaveTheWholeFramesHistory) {
  const Picture picture = photograph("camera.pgm");
  for (const GstVideoFormat format : {GST_VIDEO_FORMAT_I420, GST_VIDEO_FORMAT_BGRx}) {
    for (const std::string properties : {"sigma-t=4", "sigma-t=4 sigma-c=8 sigma-s=6 amount=0.7",
                                         "keep-texture=1", "@preset=skin", "@preset=denoise"}) {
      Harness whole("fastbilateral " + properties);
      Harness partial("fastbilateral " + properties + " roi-type=face roi-feather=0");
      for (int i = 0; i < 4; ++i) {
        const Video input(format, with_noise(picture, 4, i));
        const Rect face{3 + 67 * i, 201 - 45 * i, 52 + 67 * i, 250 - 45 * i};
        Owned<GstBuffer> buffer = input.buffer();
        gst_buffer_add_video_region_of_interest_meta(buffer.get(), "face", face.left, face.top,
                                                     face.width(), face.height());
        const Picture expected = whole.process(input).get();
        const Picture before = input.get();
        const Picture wanted = Picture::make(before.width, before.height, [&](int x, int y) {
          return (distance_to({face}, x, y) == 0 ? expected : before).at(x, y);
        });
        EXPECT_EQ(partial.process(input, std::move(buffer)).get(), wanted)
            << properties << ", " << i;
      }
    }
  }
}

TEST(Regions, KeepTheHistoryThroughFramesWithoutADetection) {
  const Picture picture = photograph("camera.pgm").cropped({60, 40, 188, 136});
  const Rect face{30, 20, 90, 70};
  for (const std::string properties : {"sigma-t=4", "@preset=denoise"}) {
    Harness whole("fastbilateral " + properties);
    Harness partial("fastbilateral " + properties + " roi-type=face");
    // The detector finds the face (f), nothing (-), or a face outside the frame (o).
    for (unsigned n = 0; const char found : std::string("ff-f--ofo-f")) {
      const Video input(GST_VIDEO_FORMAT_I420, with_noise(picture, 5, ++n));
      const Owned<GstBuffer> held = input.buffer();
      if (found != '-') {
        gst_buffer_add_video_region_of_interest_meta(held.get(), "face",
                                                     found == 'f' ? face.left : 500, face.top,
                                                     face.width(), face.height());
      }
      const Picture expected = whole.process(input).get();
      partial.negotiate(input);
      const Owned<GstBuffer> output = partial.push(Owned<GstBuffer>(gst_buffer_ref(held.get())));
      ASSERT_TRUE(output);
      const Video result = input.with_bytes_of(output.get());
      EXPECT_TRUE(found == 'f' ? result.get().cropped(face) == expected.cropped(face)
                               : result == input)
          << properties << ", frame " << n;
      EXPECT_TRUE(found != '-' || output == held) << "it should pass through";
    }
  }
}

TEST(Regions, TheFeatherFadesSmoothly) {
  // The filter takes each row of these stripes to their mean, so the output shows the mask.
  const Video input(GST_VIDEO_FORMAT_GRAY8,
                    Picture::make(120, 64, [](int, int y) { return y % 2 * 100 + 50; }));
  const Picture output = with_faces("sigma-r=255 roi-feather=20", input, {{0, 0, 40, 64}}).get();
  EXPECT_GT(output.at(39, 32), 95);
  for (int x = 40; x < 60; ++x) {
    EXPECT_LE(output.at(x, 32), output.at(x - 1, 32));
    EXPECT_LE(output.at(x - 1, 32) - output.at(x, 32), 4);
  }
  EXPECT_EQ(output.at(60, 32), 50);
}

TEST(Regions, OutsideTheFrameOrEmptyDoNothing) {
  const Video input(GST_VIDEO_FORMAT_I420, 64, 48);
  EXPECT_TRUE(
      with_faces("", input,
                 {{64, 0, 90, 20}, {10, 10, 10, 30}, {1 << 30, 1 << 30, G_MAXINT, G_MAXINT}}) ==
      input);
}

TEST(Regions, FollowTheFieldsOfInterlacedVideo) {
  const Video input(GST_VIDEO_FORMAT_I420, 90, 94, GST_VIDEO_INTERLACE_MODE_INTERLEAVED);
  const Rect face{20, 31, 50, 94};
  const Picture before = input.get();
  const Picture whole = through("fastbilateral", input).get();
  const Picture expected = Picture::make(before.width, before.height, [&](int x, int y) {
    const bool inside = x >= face.left && x < face.right && y >= face.top && y < face.bottom;
    return (inside ? whole : before).at(x, y);
  });
  EXPECT_EQ(with_faces("roi-feather=0 chroma=true", input, {face}).get(), expected);
}

}  // namespace
}  // namespace fbl::test
