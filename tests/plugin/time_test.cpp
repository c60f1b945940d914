// sigma-t and roi-hold: what a stream remembers, and when it forgets.

#include <dlfcn.h>

#include "base/error.h"
#include "support/checks.h"
#include "support/filtering.h"
#include "support/harness.h"

namespace fbl::test {
namespace {

Video noisy_scene(unsigned seed) {
  return {GST_VIDEO_FORMAT_GRAY8,
          with_noise(photograph("camera.pgm").cropped({80, 40, 176, 104}), 5, seed)};
}

void push_segment(Harness& harness) {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  gst_harness_push_event(harness.get(), gst_event_new_segment(&segment));
}

TEST(SigmaT, HistoryGoesWithAFlushASeekNewCapsAndAStopButNotADroppedFrame) {
  for (const std::string launch :
       {"fastbilateral sigma-t=4", "fastbilateral @preset=denoise", "fastcartoon sigma-t=4"}) {
    Harness harness(launch);
    Video frame = noisy_scene(9);
    const auto remembers = [&](const std::function<void(GstBuffer*)>& interrupt) {
      for (int n = 0; n < 3; ++n) harness.process(noisy_scene(n));
      Owned<GstBuffer> buffer = frame.buffer();
      interrupt(buffer.get());
      return !(harness.process(frame, std::move(buffer)) == through(launch, frame));
    };
    EXPECT_TRUE(
        remembers([](GstBuffer* buffer) { GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT); }));
    EXPECT_FALSE(remembers([&](GstBuffer*) { push_segment(harness); }));
    EXPECT_FALSE(remembers([&](GstBuffer*) {
      gst_harness_push_event(harness.get(), gst_event_new_flush_start());
      gst_harness_push_event(harness.get(), gst_event_new_flush_stop(TRUE));
      push_segment(harness);
    }));
    EXPECT_FALSE(remembers([&](GstBuffer*) { frame.info.fps_n = 25; }));
    EXPECT_FALSE(remembers([&](GstBuffer*) {
      gst_element_set_state(harness.element(), GST_STATE_READY);
      gst_harness_play(harness.get());
      gst_harness_push_event(harness.get(), gst_event_new_stream_start("again"));
    }));
  }
}

TEST(NoiseLevel, IsWhatWasLastMeasuredAndElseZero) {
  for (const auto& [launch, measures] : {std::pair("fastbilateral", false),
                                         {"fastbilateral sigma-t=4", true},
                                         {"fastbilateral @preset=denoise", true},
                                         {"fastcartoon sigma-t=4", true}}) {
    Harness harness(launch);
    const auto level = [&] {
      double value = -1;
      g_object_get(harness.element(), "noise-level", &value, nullptr);
      return value;
    };
    EXPECT_EQ(level(), 0);
    for (int n = 0; n < 8; ++n) harness.process(noisy_scene(n));
    EXPECT_NEAR(level(), measures ? 5 : 0, 0.6) << launch;
    gst_element_set_state(harness.element(), GST_STATE_READY);
    EXPECT_EQ(level(), 0);
  }
}

TEST(SigmaT, EachFieldKeepsItsOwnHistory) {
  Harness both("fastbilateral sigma-t=4");
  Harness alternate("fastbilateral sigma-t=4");
  std::array apart{Harness("fastbilateral sigma-t=4"), Harness("fastbilateral sigma-t=4")};
  for (unsigned n = 0; n < 4; ++n) {
    const std::array fields{noisy_scene(n).get(), noisy_scene(n + 50).get()};
    Video frame(GST_VIDEO_FORMAT_GRAY8, 96, 128, GST_VIDEO_INTERLACE_MODE_INTERLEAVED);
    for (const int parity : {0, 1}) write_plane(fields[parity], frame.plane(0).field(parity));
    const Video result = both.process(frame);
    for (const int parity : {0, 1}) {
      const Picture expected =
          apart[parity].process({GST_VIDEO_FORMAT_GRAY8, fields[parity]}).get();
      EXPECT_EQ(read_plane(result.plane(0).field(parity)), expected);
      Video single(GST_VIDEO_FORMAT_GRAY8, 96, 128, GST_VIDEO_INTERLACE_MODE_ALTERNATE);
      single.set(0, fields[parity]);
      Owned<GstBuffer> buffer = single.buffer();
      GST_BUFFER_FLAG_SET(buffer.get(), parity == 0 ? GST_VIDEO_BUFFER_FLAG_TOP_FIELD
                                                    : GST_VIDEO_BUFFER_FLAG_BOTTOM_FIELD);
      EXPECT_EQ(alternate.process(single, std::move(buffer)).get(), expected);
    }
  }
}

// How much the element changes frames of noise that have these faces.
class Faces {
 public:
  explicit Faces(const std::string& properties)
      : harness_("fastbilateral roi-type=face " + properties) {}

  double effect(const std::vector<Rect>& faces, GstClockTime time = GST_CLOCK_TIME_NONE) {
    Owned<GstBuffer> buffer = video_.buffer();
    GST_BUFFER_PTS(buffer.get()) = time;
    for (const Rect& face : faces)
      gst_buffer_add_video_region_of_interest_meta(buffer.get(), "face", face.left, face.top,
                                                   face.width(), face.height());
    return effect(std::move(buffer));
  }
  double effect(Owned<GstBuffer> buffer) {
    return compare(harness_.process(video_, std::move(buffer)).get(), video_.get()).mean;
  }
  [[nodiscard]] const Video& video() const { return video_; }

 private:
  Harness harness_;
  Video video_{GST_VIDEO_FORMAT_GRAY8, with_noise(flat(160, 120, 128), 10, 1)};
};

constexpr Rect kFace{50, 30, 110, 90};

TEST(RoiHold, AFaceThatIsLostAndJittersChangesGently) {
  const double full = Faces("").effect({kFace});
  Faces faces("roi-hold=500");
  double last = 0;
  for (int n = 0; n < 70; ++n) {
    const bool seen = n < 40 && (n < 20 || n > 22);
    const double effect = faces.effect(
        seen ? std::vector{kFace.grown(n % 2 * 8 - 4)} : std::vector<Rect>{}, n * GST_SECOND / 30);
    EXPECT_NEAR(effect, last, 0.15 * full) << n;
    EXPECT_TRUE(n < 12 || n > 54 || effect > 0.85 * full) << n;
    EXPECT_TRUE(n < 65 || effect == 0) << n;
    last = effect;
  }
}

TEST(RoiHold, GoesByTimestampsOrElseTheFrameRate) {
  const auto frames_held = [](GstClockTime duration) {
    Faces faces("roi-hold=1000");
    const auto time = [=](int n) {
      return GST_CLOCK_TIME_IS_VALID(duration) ? n * duration : duration;
    };
    double full = 0;
    for (int n = 0; n < 20; ++n) full = faces.effect({kFace}, time(n));
    int held = 0;
    while (held < 100 && faces.effect({}, time(20 + held)) == full) ++held;
    return held;
  };
  EXPECT_EQ(frames_held(GST_SECOND / 10), 10);
  EXPECT_EQ(frames_held(GST_CLOCK_TIME_NONE), 30);
}

TEST(RoiHold, FacesPastTheLimitAreFilteredButNotHeld) {
  std::vector<Rect> crowd(70);
  for (int i = 0; i < 70; ++i)
    crowd[i] = {i % 10 * 16, i / 10 * 16, i % 10 * 16 + 8, i / 10 * 16 + 8};
  Faces faces("roi-hold=500 roi-feather=0");
  for (int n = 0; n < 12; ++n) faces.effect(crowd);
  EXPECT_EQ(faces.effect(crowd), Faces("roi-feather=0").effect(crowd));
  crowd.resize(64);
  EXPECT_EQ(faces.effect(std::vector<Rect>{}), Faces("roi-feather=0").effect(crowd));
}

TEST(Regions, ComeFromAnalyticsDetectionsToo) {
  Faces faces("");
  void* library = dlopen("libgstanalytics-1.0.so.0", RTLD_LAZY);
  if (library == nullptr) GTEST_SKIP() << "this GStreamer has no analytics";
  const auto add_meta = reinterpret_cast<void* (*)(GstBuffer*)>(
      dlsym(library, "gst_buffer_add_analytics_relation_meta"));
  const auto add_object =
      reinterpret_cast<gboolean (*)(void*, GQuark, gint, gint, gint, gint, gfloat, void*)>(
          dlsym(library, "gst_analytics_relation_meta_add_od_mtd"));
  Owned<GstBuffer> buffer = faces.video().buffer();
  void* meta = add_meta(buffer.get());
  std::array<void*, 2> handle{};
  add_object(meta, g_quark_from_string("car"), 0, 0, 160, 120, 1, handle.data());
  add_object(meta, g_quark_from_string("face"), 50, 30, 60, 60, 1, handle.data());
  EXPECT_EQ(faces.effect(std::move(buffer)), Faces("").effect({kFace}));
}

}  // namespace
}  // namespace fbl::test
