#include <gst/controller/controller.h>

#include <array>

#include "base/simd_target.h"
#include "support/checks.h"
#include "support/filtering.h"
#include "support/harness.h"
#include "support/pipeline.h"

namespace fbl::test {
namespace {

Video sample_video() {
  return {GST_VIDEO_FORMAT_I420, photograph("camera.pgm").cropped({60, 40, 124, 88})};
}

TEST(Stream, KeepsMetasTimestampsAndFlagsAndNeverWritesASharedBuffer) {
  const Video input = sample_video();
  Harness harness("fastbilateral");
  harness.negotiate(input);
  std::array<const gchar*, 1> tags{nullptr};
  if (gst_meta_get_info("TestMeta") == nullptr)
    gst_meta_register_custom("TestMeta", tags.data(), nullptr, nullptr, nullptr);
  for (const bool shared : {false, true}) {
    Owned<GstBuffer> buffer = input.buffer();
    GST_BUFFER_PTS(buffer.get()) = 5 * GST_SECOND;
    GST_BUFFER_DURATION(buffer.get()) = GST_MSECOND;
    GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_GAP | GST_BUFFER_FLAG_MARKER);
    gst_buffer_add_video_region_of_interest_meta(buffer.get(), "face", 1, 2, 3, 4);
    gst_buffer_add_video_time_code_meta_full(buffer.get(), 30, 1, nullptr,
                                             GST_VIDEO_TIME_CODE_FLAGS_NONE, 1, 2, 3, 4, 0);
    gst_buffer_add_custom_meta(buffer.get(), "TestMeta");
    const Owned<GstBuffer> upstream(shared ? gst_buffer_ref(buffer.get()) : nullptr);

    const Owned<GstBuffer> output = harness.push(std::move(buffer));
    ASSERT_TRUE(output);
    EXPECT_EQ(input.with_bytes_of(output.get()).get(), filtered(input.get(), {}));
    EXPECT_EQ(GST_BUFFER_PTS(output.get()), 5 * GST_SECOND);
    EXPECT_EQ(GST_BUFFER_DURATION(output.get()), GST_MSECOND);
    EXPECT_TRUE(GST_BUFFER_FLAG_IS_SET(output.get(), GST_BUFFER_FLAG_MARKER));
    EXPECT_EQ(gst_buffer_get_n_meta(output.get(), GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE), 1);
    EXPECT_EQ(gst_buffer_get_n_meta(output.get(), GST_VIDEO_TIME_CODE_META_API_TYPE), 1);
    EXPECT_NE(gst_buffer_get_custom_meta(output.get(), "TestMeta"), nullptr);
    EXPECT_TRUE(!shared || input.with_bytes_of(upstream.get()) == input);
  }
}

TEST(Stream, ASharedBufferGivesTheSameBytesFromAPool) {
  for (const char* launch : {"fastbilateral", "fastbilateral chroma=true iterations=2 amount=0.5",
                             "fastbilateral roi-type=face", "fastcartoon"}) {
    Harness harness(launch);
    int trial = 0;
    for (const GstVideoFormat format : advertised_formats()) {
      Video input(format, 67, 50,
                  ++trial % 3 == 0 ? GST_VIDEO_INTERLACE_MODE_INTERLEAVED
                                   : GST_VIDEO_INTERLACE_MODE_PROGRESSIVE);
      if (trial % 2 == 0) input.pad(trial % 5, 6, 2);
      const Owned<GstBuffer> held = input.buffer();
      gst_buffer_add_video_region_of_interest_meta(held.get(), "face", 1, 2, 13, 14);
      const Video expected =
          harness.process(input, Owned<GstBuffer>(gst_buffer_copy_deep(held.get())));
      for (int frame = 0; frame < 2; ++frame) {
        const Owned<GstBuffer> output = harness.push(Owned<GstBuffer>(gst_buffer_ref(held.get())));
        ASSERT_TRUE(output && output->pool != nullptr);
        EXPECT_TRUE(input.with_bytes_of(output.get()) == expected)
            << launch << " " << input.info.finfo->name;
        EXPECT_EQ(gst_buffer_get_n_meta(output.get(), GST_VIDEO_META_API_TYPE),
                  input.padded ? 1 : 0);
      }
      EXPECT_TRUE(input.with_bytes_of(held.get()) == input);
    }
  }
}

TEST(Stream, NeverWritesReadOnlyMemory) {
  Video input = sample_video();
  Owned<GstBuffer> buffer(gst_buffer_new_wrapped_full(GST_MEMORY_FLAG_READONLY, input.bytes.data(),
                                                      input.bytes.size(), 0, input.bytes.size(),
                                                      nullptr, nullptr));
  const Video output = Harness("fastbilateral").process(input, std::move(buffer));
  EXPECT_TRUE(input == sample_video());
  EXPECT_EQ(output.get(), filtered(input.get(), {}));
}

TEST(Stream, NeutralSettingsPassTheVeryBufferThrough) {
  const Video input = sample_video();
  for (const char* launch : {"fastbilateral sigma-s=0", "fastbilateral sigma-r=0",
                             "fastbilateral amount=0", "fastbilateral roi-type=face",
                             "fastcartoon smoothing=0 bands=0 line-strength=0 saturation=1"}) {
    Harness harness(launch);
    harness.negotiate(input);
    const Owned<GstBuffer> buffer = input.buffer();
    EXPECT_EQ(harness.push(Owned<GstBuffer>(gst_buffer_ref(buffer.get()))).get(), buffer.get())
        << launch;
    EXPECT_TRUE(input.with_bytes_of(buffer.get()) == input);
  }
}

TEST(Stream, EveryPropertyIsLiveAndReadsBack) {
  for (const char* launch : {"fastbilateral", "fastcartoon"}) {
    const Harness harness(launch);
    guint count = 0;
    GParamSpec** specs =
        g_object_class_list_properties(G_OBJECT_GET_CLASS(harness.element()), &count);
    for (GParamSpec* spec : std::span(specs, count)) {
      if (spec->owner_type != G_OBJECT_TYPE(harness.element()) || !(spec->flags & G_PARAM_WRITABLE))
        continue;
      EXPECT_TRUE(spec->flags & GST_PARAM_MUTABLE_PLAYING) << spec->name;
      harness.set(spec->name, spec->value_type == G_TYPE_DOUBLE ? "0.25"
                              : spec->value_type == G_TYPE_UINT ? "3"
                                                                : "1");
      GValue value = G_VALUE_INIT;
      g_object_get_property(G_OBJECT(harness.element()), spec->name, &value);
      EXPECT_FALSE(g_param_value_defaults(spec, &value)) << spec->name;
      g_value_unset(&value);
    }
    g_free(specs);
  }
}

TEST(Stream, AControlSourceAnimatesASigmaByStreamTime) {
  const Video input = sample_video();
  Harness harness("fastbilateral");
  const Owned<GstControlSource> source(gst_interpolation_control_source_new());
  g_object_set(source.get(), "mode", GST_INTERPOLATION_MODE_LINEAR, nullptr);
  gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source.get()), 0, 0);
  gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source.get()), 4 * GST_SECOND,
                                     64);
  gst_object_add_control_binding(GST_OBJECT(harness.element()),
                                 gst_direct_control_binding_new_absolute(
                                     GST_OBJECT(harness.element()), "sigma-r", source.get()));
  for (const int second : {0, 1, 2, 4}) {
    Owned<GstBuffer> buffer = input.buffer();
    GST_BUFFER_PTS(buffer.get()) = second * GST_SECOND;
    EXPECT_EQ(harness.process(input, std::move(buffer)).get(),
              filtered(input.get(), sigmas(4, 16 * second)));
  }
}

TEST(Stream, DropsLateFramesUntilAFlush) {
  const Video input = sample_video();
  Harness harness("fastbilateral");
  harness.negotiate(input);
  const auto push_at = [&](GstClockTime time) {
    Owned<GstBuffer> buffer = input.buffer();
    GST_BUFFER_PTS(buffer.get()) = time;
    return harness.push(std::move(buffer));
  };
  EXPECT_TRUE(push_at(0));
  gst_harness_push_upstream_event(
      harness.get(), gst_event_new_qos(GST_QOS_TYPE_UNDERFLOW, 2, GST_SECOND, GST_SECOND));
  EXPECT_FALSE(push_at(GST_SECOND));

  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  for (GstEvent* event : {gst_event_new_flush_start(), gst_event_new_flush_stop(TRUE),
                          gst_event_new_segment(&segment)}) {
    gst_harness_push_event(harness.get(), event);
  }
  const Owned<GstBuffer> output = push_at(GST_SECOND);
  ASSERT_TRUE(output);
  EXPECT_EQ(input.with_bytes_of(output.get()).get(), filtered(input.get(), {}));
}

TEST(Stream, SeekingGivesTheFrameAtThatTime) {
  const auto frame_after_seek = [](const std::string& element) {
    const Pipeline pipeline(
        "videotestsrc pattern=ball ! video/x-raw,format=GRAY8,width=96,height=64 ! " + element +
        " ! appsink name=out sync=false max-buffers=1");
    pipeline.pull("out");
    gst_element_seek_simple(pipeline.get(), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 100 * GST_SECOND);
    GstClockTime time = 0;
    Picture picture = pipeline.pull("out", &time);
    EXPECT_EQ(time, 100 * GST_SECOND);
    return picture;
  };
  EXPECT_EQ(frame_after_seek("fastbilateral sigma-r=90"),
            filtered(frame_after_seek("identity"), sigmas(4, 90)));
}

TEST(Stream, LogsItsPlanWhenItChanges) {
  Harness harness("fastbilateral n-threads=3");
  const std::vector<std::string> lines = logged_during(GST_LEVEL_INFO, [&] {
    for (const char* sigma : {"4", "4", "1"}) {
      harness.set("sigma-s", sigma);
      harness.process(sample_video());
    }
  });
  ASSERT_EQ(lines.size(), 2);
  for (const char* part : {"method sat", "cells 4x4", "slices", simd_target(), "threads 3"})
    EXPECT_TRUE(mentions(lines[0], part));
  EXPECT_TRUE(mentions(lines[1], "method direct"));
}

TEST(Stream, LogsTheStagesAndThenTheTimeOfEach) {
  Harness harness("fastcartoon sigma-t=4");
  const std::vector<std::string> lines =
      logged_during(GST_LEVEL_DEBUG, [&] { harness.process(sample_video()); });
  ASSERT_FALSE(lines.empty());
  for (const char* stage : {"unpack", "recursive filter", "bilateral filter", "paint"}) {
    EXPECT_TRUE(mentions(lines[0], stage));
    const std::string start = join("stage \"", stage, "\" took ");
    const auto line = std::ranges::find_if(
        lines, [&](const std::string& text) { return text.starts_with(start); });
    ASSERT_NE(line, lines.end()) << stage;
    EXPECT_GT(std::stod(line->substr(start.size())), 0) << stage;
  }
}

}  // namespace
}  // namespace fbl::test
