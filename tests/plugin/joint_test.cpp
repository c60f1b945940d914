// fastjointbilateral: its pixels, how it pairs two streams, and how it lives through their events.

#include <thread>

#include "base/error.h"
#include "support/allocations.h"
#include "support/checks.h"
#include "support/colour.h"
#include "support/harness.h"
#include "support/pipeline.h"

namespace fbl::test {
namespace {

constexpr GstClockTime kFramePeriod = 40 * GST_MSECOND;

// The element between two appsrcs and an appsink.
class JointPipeline : public Pipeline {
 public:
  explicit JointPipeline(const std::string& properties = "")
      : Pipeline(join("fastjointbilateral name=joint ", properties,
                      " ! appsink name=out sync=false ",
                      "appsrc name=masks format=time ! joint.sink appsrc name=guides format=time ! "
                      "joint.guide")) {}

  // It begins at that frame of the guide, and lasts for so many.
  void push(const char* source, const Video& video, double frame, double frames = 1,
            Owned<GstBuffer> buffer = nullptr) const {
    if (!buffer) buffer = video.buffer();
    GST_BUFFER_PTS(buffer.get()) = static_cast<GstClockTime>(frame * kFramePeriod);
    GST_BUFFER_DURATION(buffer.get()) = static_cast<GstClockTime>(frames * kFramePeriod);
    GstSample* sample = gst_sample_new(buffer.get(), video.caps().get(), nullptr, nullptr);
    GstFlowReturn flow = GST_FLOW_OK;
    g_signal_emit_by_name(element(source).get(), "push-sample", sample, &flow);
    gst_sample_unref(sample);
  }
  void end(const char* source) const {
    GstFlowReturn flow = GST_FLOW_OK;
    g_signal_emit_by_name(element(source).get(), "end-of-stream", &flow);
  }
  // The text of an error, or "" at the end of the stream.
  [[nodiscard]] std::string outcome() const {
    const Owned<GstBus> bus(gst_element_get_bus(get()));
    const Owned<GstMessage> message(gst_bus_timed_pop_filtered(
        bus.get(), 60 * GST_SECOND,
        static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR)));
    if (!message) return "it hangs";
    g_autoptr(GError) error = nullptr;
    if (GST_MESSAGE_TYPE(message.get()) == GST_MESSAGE_ERROR)
      gst_message_parse_error(message.get(), &error, nullptr);
    return error != nullptr ? error->message : "";
  }
};

Video mask_of(double level) { return {GST_VIDEO_FORMAT_GRAY8, flat(8, 6, level)}; }
Video plain_guide(int width = 32, int height = 24) {
  return {GST_VIDEO_FORMAT_GRAY8, flat(width, height, 100)};
}

TEST(Joint, GivesTheLibrarysPixelsForAnRgbGuide) {
  const Channels photo = cropped(color_photograph("astronaut.ppm"), {60, 40, 181, 131});
  Video guide(GST_VIDEO_FORMAT_BGRx, 121, 91);
  for (const int c : {0, 1, 2}) guide.set(c, photo[c]);
  for (const auto& [format, white] :
       {std::pair(GST_VIDEO_FORMAT_GRAY8, 255), {GST_VIDEO_FORMAT_GRAY16_LE, 65535}}) {
    const Picture mask = noise(31, 29, 1).at_depth(white);
    Video source(format, 31, 29);
    source.set(0, mask);
    source.pad(8, 12, 1);
    const JointPipeline pipeline("sigma-s=10 sigma-r=14");
    pipeline.push("masks", source, 0);
    pipeline.push("guides", guide, 0);
    EXPECT_EQ(pipeline.pull("out"), guided_as({10, {14, 14, 14}}, photo, {mask})[0]) << white;
  }
}

TEST(Joint, AMaskOfAnySizeSnapsToAnEdgeOfColourAloneInEveryFormat) {
  const JointPipeline pipeline("sigma-s=6");
  int frame = 0;
  for (const GstVideoFormat format : advertised_formats()) {
    Video guide(format, 64, 16);
    const int channel = GST_VIDEO_INFO_IS_GRAY(&guide.info) ? 0 : 2;
    for (int c = 0; c <= channel; ++c) {
      const Plane plane = guide.plane(c);
      guide.set(c, Picture::make(plane.width, plane.height, [&](int x, int) {
                     return c == channel && 8 * x < 3 * plane.width ? 230 : 90;
                   }).at_depth(plane.max_value()));
    }
    const int side = std::array{16, 64, 200}[frame % 3];
    const Picture soft = Picture::make(side, side, [=](int x, int) {
      return std::round(255 * std::clamp(0.5 - (64 * (x + 0.5) / side - 24) / 6, 0.0, 1.0));
    });
    pipeline.push("masks", {GST_VIDEO_FORMAT_GRAY8, soft}, frame);
    pipeline.push("guides", guide, frame++);
    const Picture result = pipeline.pull("out");
    ASSERT_EQ(result.width, 64);
    EXPECT_GT(result.at(22, 8) - result.at(25, 8), 170)
        << gst_video_format_to_string(format) << side;
  }
}

TEST(Joint, PairsByRunningTimeWhateverTheRates) {
  for (const double period : {3.0, 1.0, 0.25}) {
    const JointPipeline pipeline;
    const Owned<GstPad> pad(gst_element_get_static_pad(pipeline.element("masks").get(), "src"));
    gst_pad_set_offset(pad.get(), -static_cast<gint64>(100 * kFramePeriod));
    for (int n = 0; n * period < 9; ++n)
      pipeline.push("masks", mask_of(n), 100.05 + n * period, period);
    for (int n = 0; n < 9; ++n) {
      pipeline.push("guides", plain_guide(), n);
      GstClockTime time = 0;
      EXPECT_EQ(pipeline.pull("out", &time), flat(32, 24, std::floor((n + 0.01) / period)))
          << period << ", " << n;
      EXPECT_EQ(time, n * kFramePeriod);
    }
  }
}

TEST(Joint, KeepsTheLastMaskWhenTheMasksEndAndEndsWithTheGuide) {
  const JointPipeline pipeline;
  pipeline.push("masks", mask_of(7), 2);
  pipeline.end("masks");
  for (int n = 0; n < 6; ++n) {
    pipeline.push("guides", plain_guide(), n);
    EXPECT_EQ(pipeline.pull("out"), flat(32, 24, 7)) << n;
  }
  pipeline.end("guides");
  EXPECT_EQ(pipeline.outcome(), "");
}

TEST(Joint, EndsIfEitherStreamIsEmpty) {
  for (const auto& [empty, other] : {std::pair("masks", "guides"), {"guides", "masks"}}) {
    const JointPipeline pipeline;
    pipeline.push(other, mask_of(1), 0);
    pipeline.end(empty);
    EXPECT_EQ(pipeline.outcome(), "") << empty;
  }
}

TEST(Joint, AReusedMaskKeepsItsOwnCaps) {
  const JointPipeline pipeline;
  pipeline.push("masks", mask_of(7), 0);
  Video deep(GST_VIDEO_FORMAT_GRAY16_LE, 5, 3);
  deep.set(0, flat(5, 3, 3000, 65535));
  pipeline.push("masks", deep, 2);
  for (int n = 0; n < 3; ++n) pipeline.push("guides", plain_guide(32 + n, 24), n);
  EXPECT_EQ(pipeline.pull("out"), flat(32, 24, 7));
  EXPECT_EQ(pipeline.pull("out"), flat(33, 24, 7));
  EXPECT_EQ(pipeline.pull("out"), flat(34, 24, 3000, 65535));
}

TEST(Joint, AShortBufferIsAnError) {
  const JointPipeline pipeline;
  Owned<GstBuffer> buffer = mask_of(1).buffer();
  gst_buffer_resize(buffer.get(), 0, 5);
  pipeline.push("masks", mask_of(1), 0, 1, std::move(buffer));
  pipeline.push("guides", plain_guide(), 0);
  EXPECT_TRUE(mentions(pipeline.outcome(), "too short"));
}

TEST(Joint, AGapInTheGuideIsPassedOn) {
  Harness masks("fastjointbilateral");
  const std::unique_ptr<GstHarness, decltype(&gst_harness_teardown)> guides(
      gst_harness_new_with_element(masks.element(), "guide", nullptr), gst_harness_teardown);
  const auto at_start = [](Owned<GstBuffer> buffer, int frames) {
    GST_BUFFER_PTS(buffer.get()) = 0;
    GST_BUFFER_DURATION(buffer.get()) = frames * kFramePeriod;
    return buffer.release();
  };
  masks.negotiate(mask_of(1));
  gst_harness_set_src_caps(guides.get(), plain_guide().caps().release());
  gst_harness_push(masks.get(), at_start(mask_of(1).buffer(), 9));
  gst_harness_push(guides.get(), at_start(plain_guide().buffer(), 1));
  gst_harness_push_event(guides.get(), gst_event_new_gap(kFramePeriod, kFramePeriod));
  GstClockTime time = GST_CLOCK_TIME_NONE;
  while (!GST_CLOCK_TIME_IS_VALID(time)) {
    g_autoptr(GstEvent) event = gst_harness_pull_event(masks.get());
    ASSERT_NE(event, nullptr);
    if (GST_EVENT_TYPE(event) == GST_EVENT_GAP) gst_event_parse_gap(event, &time, nullptr);
  }
  EXPECT_EQ(time, kFramePeriod);
}

TEST(Joint, EachFailedAllocationIsABusErrorOrHarmless) {
  const Video mask(GST_VIDEO_FORMAT_GRAY8, noise(8, 6, 1));
  const Video guide(GST_VIDEO_FORMAT_I420, noise(32, 24, 2));
  std::vector<Picture> results;
  int errors = 0;
  for (bool failed = true; failed;) {
    const JointPipeline pipeline("sigma-t=4 n-threads=1");
    const Owned<GstBus> bus(gst_element_get_bus(pipeline.get()));
    pipeline.push("masks", mask, 0);
    Owned<GstBuffer> frame = guide.buffer();
    Owned<GstMessage> message;
    // Nothing here allocates with `new`, but for the element's thread.
    failed = with_failing_allocation(errors + results.size(), Shortage::kBrief, [&] {
      pipeline.push("guides", guide, 0, 1, std::move(frame));
      message.reset(gst_bus_timed_pop_filtered(
          bus.get(), 60 * GST_SECOND,
          static_cast<GstMessageType>(GST_MESSAGE_ASYNC_DONE | GST_MESSAGE_ERROR)));
    });
    ASSERT_TRUE(message);
    if (GST_MESSAGE_TYPE(message.get()) == GST_MESSAGE_ASYNC_DONE) {
      results.push_back(pipeline.pull("out"));
      continue;
    }
    g_autoptr(GError) error = nullptr;
    gst_message_parse_error(message.get(), &error, nullptr);
    ASSERT_TRUE(mentions(error->message, "out of memory"));
    ++errors;
  }
  EXPECT_GT(errors, 0);
  for (const Picture& result : results) EXPECT_EQ(result, results.back());
}

TEST(Joint, ZerosAreHolesOnlyIfAskedAndDepthKeepsItsStepInOneColour) {
  Video depth(GST_VIDEO_FORMAT_GRAY16_LE, 32, 24);
  depth.set(0, Picture::make(
                   32, 24,
                   [](int x, int y) { return x / 2 == 4 && y / 2 == 5 ? 0
                                             : x < 16                 ? 1000
                                                                      : 1400; },
                   65535));
  const auto result = [&](const std::string& properties) {
    const JointPipeline pipeline(properties);
    pipeline.push("masks", depth, 0);
    pipeline.push("guides", plain_guide(), 0);
    return pipeline.pull("out");
  };
  const Picture filled = result("zero-is-missing=true sigma-s=3");
  EXPECT_NEAR(filled.at(8, 10), 1000, 5);
  EXPECT_NEAR(filled.at(16, 10) - filled.at(15, 10), 400, 5);
  EXPECT_EQ(result("sigma-depth=20 sigma-s=3").at(8, 10), 0);
  const Picture merged = result("zero-is-missing=true sigma-s=3 sigma-depth=2000");
  EXPECT_LT(merged.at(16, 10) - merged.at(15, 10), 100);
}

TEST(Joint, SigmaTAveragesTheMasksUntilTheCapsChange) {
  const JointPipeline pipeline("sigma-t=4");
  for (const auto& [frame, level, width, expected] :
       {std::array{0, 100, 32, 100}, {1, 200, 32, 150}, {2, 30, 32, 110}, {3, 250, 34, 250}}) {
    pipeline.push("masks", mask_of(level), frame);
    pipeline.push("guides", plain_guide(width), frame);
    EXPECT_EQ(pipeline.pull("out"), flat(width, 24, expected)) << frame;
  }
}

// The two depths are so alike that, within one stream, the second would keep the first's sigma.
TEST(Joint, SigmaDepthIsMeasuredAfreshWhenTheCapsChange) {
  const auto step_at = [](int distance) {
    Video depth(GST_VIDEO_FORMAT_GRAY16_LE, 32, 24);
    depth.set(0, Picture::make(
                     32, 24, [=](int x, int) { return x < 16 ? distance : distance + 80; }, 65535));
    return depth;
  };
  const JointPipeline fresh("zero-is-missing=true");
  const JointPipeline used("zero-is-missing=true");
  used.push("masks", step_at(5000), 0);
  used.push("guides", plain_guide(34), 0);
  used.pull("out");
  for (const JointPipeline* pipeline : {&fresh, &used}) {
    pipeline->push("masks", step_at(4000), 1);
    pipeline->push("guides", plain_guide(), 1);
  }
  EXPECT_EQ(used.pull("out"), fresh.pull("out"));
}

// At sigma-s=0, the output is the mask, whose ball tells its time.
TEST(Joint, SeeksBothStreams) {
  const std::string ball =
      "videotestsrc pattern=ball ! video/x-raw,format=GRAY8,width=160,height=120,framerate=5/1";
  const Pipeline alone(join(ball, " ! appsink name=out sync=false max-buffers=2"));
  std::vector<Picture> masks(20);
  for (Picture& mask : masks) mask = alone.pull("out");
  const Pipeline pipeline(join(
      "fastjointbilateral name=joint sigma-s=0 ! appsink name=out sync=false max-buffers=2 ", ball,
      " ! joint.sink videotestsrc ! video/x-raw,format=I420,width=160,height=120,framerate=10/1 ! "
      "joint.guide"));
  pipeline.pull("out");
  for (const int seconds : {3, 1, 0, 2}) {
    ASSERT_TRUE(gst_element_seek_simple(pipeline.get(), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                        seconds * GST_SECOND));
    for (int n = 0; n < 5; ++n) {
      GstClockTime time = 0;
      EXPECT_EQ(pipeline.pull("out", &time), masks[5 * seconds + n / 2]) << seconds << ", " << n;
      EXPECT_EQ(time, seconds * GST_SECOND + n * GST_SECOND / 10);
    }
  }
}

TEST(Live, TheJointFilterGoesOnWhenTheModelStallsAndReportsItsLatency) {
  const Pipeline pipeline(
      "fastjointbilateral name=joint latency=20000000 ! appsink name=out "
      "appsrc name=masks is-live=true format=time do-timestamp=true min-latency=0 ! joint.sink "
      "videotestsrc is-live=true ! video/x-raw,format=I420,width=32,height=24,framerate=50/1 ! "
      "queue ! joint.guide");
  const Video mask = mask_of(9);
  g_object_set(pipeline.element("masks").get(), "caps", mask.caps().get(), nullptr);
  GstFlowReturn flow = GST_FLOW_OK;
  g_signal_emit_by_name(pipeline.element("masks").get(), "push-buffer", mask.buffer().get(), &flow);
  for (int n = 0; n < 8; ++n) EXPECT_EQ(pipeline.pull("out"), flat(32, 24, 9));
  g_autoptr(GstQuery) query = gst_query_new_latency();
  ASSERT_TRUE(gst_element_query(pipeline.element("joint").get(), query));
  gboolean is_live = FALSE;
  GstClockTime latency = 0;
  gst_query_parse_latency(query, &is_live, &latency, nullptr);
  EXPECT_TRUE(is_live);
  EXPECT_EQ(latency, 40 * GST_MSECOND);
}

TEST(Live, PropertiesOfTheJointFilterToggledThroughRestarts) {
  const Pipeline pipeline(
      "fastjointbilateral name=joint ! appsink name=out sync=false max-buffers=2 "
      "videotestsrc pattern=white ! video/x-raw,format=GRAY8,width=16,height=12,framerate=10/1 ! "
      "joint.sink "
      "videotestsrc ! video/x-raw,format=NV12,width=96,height=64 ! joint.guide");
  const Owned<GstElement> joint = pipeline.element("joint");
  const Picture white = pipeline.pull("out");
  const std::jthread toggler([&](const std::stop_token& stop) {
    for (int i = 0; !stop.stop_requested(); ++i) {
      g_object_set(joint.get(), "sigma-s", 4.0 * (i % 3), "sigma-t", 4.0 * (i % 2),
                   "zero-is-missing", i % 5 == 0, "n-threads", 1 + i % 4, nullptr);
      std::this_thread::yield();
    }
  });
  for (int run = 0; run < 3; ++run) {
    for (int frame = 0; frame < 20; ++frame) ASSERT_EQ(pipeline.pull("out"), white);
    pipeline.set_state(GST_STATE_READY);
    pipeline.set_state(GST_STATE_PLAYING);
  }
}

}  // namespace
}  // namespace fbl::test
