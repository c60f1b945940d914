// Pushes noisy frames through the element from an application's own memory, while a control source
// raises sigma-r, and prints how much noise is left in each.

#include <gst/app/app.h>
#include <gst/controller/controller.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iostream>
#include <random>
#include <vector>

namespace {

constexpr int kFrames = 10;
constexpr GstClockTime kFrameTime = GST_SECOND / 10;
constexpr int kGrey = 128;

void ramp(GstElement* element, const char* property, double from, double to) {
  GstControlSource* source = gst_interpolation_control_source_new();
  g_object_set(source, "mode", GST_INTERPOLATION_MODE_LINEAR, nullptr);
  gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source), 0, from);
  gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source),
                                     (kFrames - 1) * kFrameTime, to);
  gst_object_add_control_binding(GST_OBJECT(element), gst_direct_control_binding_new_absolute(
                                                          GST_OBJECT(element), property, source));
  gst_object_unref(source);
}

double noise_of(const std::vector<std::uint8_t>& pixels) {
  double sum = 0;
  for (const int pixel : pixels) sum += (pixel - kGrey) * (pixel - kGrey);
  return std::sqrt(sum / static_cast<double>(pixels.size()));
}

bool play(GstAppSrc* source, GstAppSink* sink) {
  std::mt19937 random(std::random_device{}());
  std::uniform_int_distribution<int> noisy_grey(kGrey - 15, kGrey + 15);
  std::vector<std::uint8_t> pixels(std::size_t{640} * 360);
  for (int frame = 0; frame < kFrames; ++frame) {
    std::ranges::generate(pixels, [&] { return noisy_grey(random); });
    GstBuffer* buffer = gst_buffer_new_memdup(pixels.data(), pixels.size());
    GST_BUFFER_PTS(buffer) = frame * kFrameTime;
    gst_app_src_push_buffer(source, buffer);

    GstSample* sample = gst_app_sink_try_pull_sample(sink, 10 * GST_SECOND);
    if (sample == nullptr) return false;
    gst_buffer_extract(gst_sample_get_buffer(sample), 0, pixels.data(), pixels.size());
    gst_sample_unref(sample);
    std::cout << "frame " << frame << ": noise " << noise_of(pixels) << '\n';
  }
  return true;
}

}  // namespace

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  GError* error = nullptr;
  GstElement* pipeline = gst_parse_launch(
      "appsrc name=in format=time caps=video/x-raw,format=GRAY8,width=640,height=360,framerate=10/1"
      " ! fastbilateral name=filter ! appsink name=out sync=false",
      &error);
  if (error != nullptr) {
    std::cerr << error->message << '\n';
    return 1;
  }
  GstElement* source = gst_bin_get_by_name(GST_BIN(pipeline), "in");
  GstElement* filter = gst_bin_get_by_name(GST_BIN(pipeline), "filter");
  GstElement* sink = gst_bin_get_by_name(GST_BIN(pipeline), "out");

  ramp(filter, "sigma-r", 0, 36);
  gst_element_set_state(pipeline, GST_STATE_PLAYING);
  const bool played = play(GST_APP_SRC(source), GST_APP_SINK(sink));
  if (!played) std::cerr << "no frame came out\n";
  gst_element_set_state(pipeline, GST_STATE_NULL);
  for (GstElement* element : {source, filter, sink, pipeline}) gst_object_unref(element);
  return played ? 0 : 1;
}
