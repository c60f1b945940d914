// Times the elements and their peers. `./dev bench` runs it, and scripts/bench_report.py reads its
// JSON, where each case is named group/subject/sigma-s/sigma-r, or group/subject/width/height.
//
//   bench [Google Benchmark's flags] PHOTOGRAPH.ppm

#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <array>
#include <iostream>

#include "base/error.h"
#include "base/simd_target.h"
#include "bench/calls.h"
#include "bench/library.h"
#include "bench/suite.h"
#include "bench/uses.h"
#include "support/harness.h"
#include "support/samples.h"

namespace fbl::test {
namespace {

constexpr std::array<Sigmas, 8> kGrid{
    {{1, 10}, {2, 20}, {3, 12}, {4, 20}, {6, 30}, {10, 50}, {16, 8}, {64, 25}}};
constexpr Effort kMeasured{.accuracy = true};
constexpr Effort kSlow{.frames = 1, .repetitions = 5, .accuracy = true};
constexpr GstVideoFormat kGray = GST_VIDEO_FORMAT_GRAY8;

bool has(std::int64_t target) { return (hwy::SupportedTargets() & target) != 0; }

// Highway is a shared library, so holding it to a target holds the release too.
void add_released(Suite& suite, Sigmas at) {
  if (released_library().empty()) return;
  const auto make = [=, &suite] {
    return library(released_library(), {suite.clip()[0], at.s, at.r});
  };
  suite.add("released/ours", at, {}, make);
  if (has(HWY_AVX3_DL)) suite.add("released/AVX2", at, {.target = HWY_AVX2}, make);
  if (has(HWY_AVX2)) suite.add("released/SSE4", at, {.target = HWY_SSE4}, make);
}

void add_grid(Suite& suite) {
  static const Clip kNoise = make_clip({noise(1920, 1080, 1)}, kGray);
  for (const Sigmas at : kGrid) {
    suite.add_element("grid/ours", at, "", kMeasured);
    if (has(HWY_AVX3_DL)) suite.add_element("grid/AVX2", at, "", {.target = HWY_AVX2});
    if (has(HWY_AVX2)) suite.add_element("grid/SSE4", at, "", {.target = HWY_SSE4});
    add_released(suite, at);
    suite.add("grid/ffmpeg", at, kMeasured,
              [=, &suite] { return best_ffmpeg(suite.clip(), at.s, at.r, suite.exact(at, 11)); });
    if (at.s <= 16) {
      suite.add("grid/opencv", at, {.frames = 1, .repetitions = 3, .accuracy = true},
                [=, &suite] { return opencv(suite.clip(), at.s, at.r); });
    }
    suite.add_element("scale/one-thread", at, "n-threads=1");
    suite.add_element("scale/16-bit", at, "", {}, GST_VIDEO_FORMAT_GRAY16_LE);
    suite.add("scale/noise", at, {}, [=] { return element(launch(at), kNoise); });
    suite.add("scale/8K", at, {.frames = 1, .repetitions = 15},
              [=, &suite] { return element(launch(at), suite.clip(kGray, 4)); });
  }
  suite.add("grid/copy", {}, {}, [&] { return copy(suite.clip()); });
}

// The steps are finest where engines and cell sizes change.
void add_map(Suite& suite) {
  for (const double s : {0.5, 1.0, 1.5, 1.75, 2.0,  2.25, 2.4,  2.5,  2.6,  2.75,  3.0,  3.5,
                         4.0, 5.0, 6.0, 8.0,  11.0, 16.0, 24.0, 32.0, 64.0, 128.0, 256.0}) {
    for (const double r : {2, 3, 5, 8, 12, 20, 35, 60, 100, 255}) {
      suite.add_element("map/ours", {s, r}, "", {.frames = 2, .repetitions = 9, .accuracy = true});
      if (has(HWY_AVX3_DL))
        suite.add_element("map/avx2", {s, r}, "",
                          {.frames = 2, .repetitions = 9, .target = HWY_AVX2});
    }
  }
}

void add_settings(Suite& suite) {
  for (const char* terms :
       {"range-terms=2", "range-terms=3", "range-terms=6", "range-terms=8", "spatial-terms=9",
        "spatial-terms=49", "spatial-terms=225", "method=sat-full", "method=direct"}) {
    suite.add_element(join("terms/", terms), kMiddle, terms, kSlow);
  }
  for (const GstVideoFormat format :
       {kGray, GST_VIDEO_FORMAT_NV12, GST_VIDEO_FORMAT_YUY2, GST_VIDEO_FORMAT_BGRx,
        GST_VIDEO_FORMAT_BGRA, GST_VIDEO_FORMAT_RGB, GST_VIDEO_FORMAT_GBR,
        GST_VIDEO_FORMAT_P010_10LE}) {
    suite.add_element(join("feature/", gst_video_format_to_string(format)), kDefault, "", {},
                      format);
  }
  for (const char* setting : {"spatial-kernel=tukey", "spatial-kernel=box",
                              "spatial-kernel=laplace", "truncation=0.01"}) {
    suite.add_element(join("feature/", setting), kDefault, setting, kBrief);
  }
  suite.add_element("feature/one face", kDefault, "roi-type=face", {}, kGray, {.face = true});
}

void add_colour(Suite& suite) {
  const auto rgb = [&](Sigmas at) {
    return library(this_library(), {suite.clip(GST_VIDEO_FORMAT_RGB)[0], at.s, at.r});
  };
  for (const double s : {1, 2, 3, 4, 5, 8, 12, 16, 32, 64, 256}) {
    const Sigmas at{s, 20};
    suite.add("colour/video", at, kBrief, [=, &suite] {
      LibraryCall call(suite.clip(kI420)[0], at.s, at.r);
      call.options.sigma_color = 10;
      return library(this_library(), call);
    });
    suite.add("colour/rgb", at, kBrief, [=] { return rgb(at); });
  }
  // OpenCV's window ends at twice this sigma.
  for (const int diameter : {3, 5, 9, 25}) {
    const Sigmas at{diameter / 4.0, 20};
    const Effort effort = diameter < 25 ? Effort{} : Effort{.frames = 1, .repetitions = 3};
    suite.add("window/ours", at, effort, [=] { return rgb(at); });
    suite.add("window/opencv", at, effort, [=, &suite] {
      return opencv_colour(suite.clip(GST_VIDEO_FORMAT_RGB), diameter, at.s, at.r);
    });
  }
}

void add_library(Suite& suite) {
  for (const Sigmas at : {kDefault, Sigmas{8, 20}, Sigmas{16, 8}, Sigmas{64, 25}}) {
    suite.add("still/afresh", at, kMeasured,
              [=, &suite] { return still(suite.clip(), at.s, at.r, false); });
    suite.add("still/prepared", at, kMeasured,
              [=, &suite] { return still(suite.clip(), at.s, at.r, true); });
  }
  suite.add("condition/floats", kDefault, kBrief,
            [&] { return plane(suite.clip()[0].get().as_floats(), 4, 20); });
  suite.add("condition/bytes", kDefault, kBrief,
            [&] { return plane(suite.clip()[0].get(), 4, 20); });
  for (const bool outlier : {false, true}) {
    suite.add(outlier ? "condition/outlier" : "condition/no-outlier", kDefault, kBrief,
              [=, &suite] {
                Picture near_one = suite.clip()[0].get().as_floats(0.001, 0.9);
                if (outlier) near_one.at(500, 500) = -9999;
                return plane(near_one, 32, 0.05);
              });
  }
}

void add_conditions(Suite& suite) {
  constexpr Effort kBusy{.frames = 30, .repetitions = 15, .busy_core = true};
  suite.add_element("condition/animated", kDefault, "", {}, kGray, {.animate = true});
  suite.add_element("condition/cpu-flat-out", kDefault, "", {}, kGray, {.cpu_time = true});
  suite.add_element("condition/cpu-live", kDefault, "", {}, kGray,
                    {.cpu_time = true, .live = true});
  suite.add_element("condition/busy-one-thread", kDefault, "n-threads=1", kBusy);
  suite.add_element("condition/busy-two-threads", kDefault, "n-threads=2", kBusy);
  for (const bool shared : {false, true}) {
    suite.add(shared ? "condition/8K-shared" : "condition/8K-own", kDefault, kBrief, [=, &suite] {
      return element(launch(kDefault), suite.clip(kI420, 4), {.shared = shared});
    });
  }
}

}  // namespace
}  // namespace fbl::test

int main(int argc, char** argv) try {
  using namespace fbl::test;
  benchmark::Initialize(&argc, argv);
  if (argc != 2) throw std::invalid_argument("usage: bench [flags] PHOTOGRAPH.ppm");
  load_plugin();
  Suite suite(read_pnm(argv[1]));
  for (const auto add : {add_grid, add_map, add_settings, add_uses, add_colour, add_calls,
                         add_library, add_conditions})
    add(suite);
  benchmark::AddCustomContext("simd", fbl::simd_target());
  benchmark::AddCustomContext("peers", peer_versions());
  benchmark::RunSpecifiedBenchmarks();
  benchmark::ClearRegisteredBenchmarks();
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
