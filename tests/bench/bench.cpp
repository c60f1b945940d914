// Times the elements and their peers. `./dev bench` runs it, and scripts/bench_report.py reads its
// JSON, where each case is named group/subject/sigma-s/sigma-r.
//
//   bench [Google Benchmark's flags] PHOTOGRAPH.pgm

#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <array>
#include <iostream>
#include <optional>

#include "base/error.h"
#include "base/simd_target.h"
#include "bench/subjects.h"
#include "support/harness.h"
#include "support/samples.h"

namespace fbl::test {
namespace {

struct Sigmas {
  double s;
  double r;
};

constexpr std::array<Sigmas, 8> kGrid{
    {{1, 10}, {2, 20}, {3, 12}, {4, 20}, {6, 30}, {10, 50}, {16, 8}, {64, 25}}};
constexpr Sigmas kDefault{4, 20};
constexpr Sigmas kMiddle{6, 30};

// Many short repetitions, shuffled among all cases, expose each case to the same noise.
struct Effort {
  int frames = 4;
  int repetitions = 31;
  bool accuracy = false;
  bool busy_core = false;
  bool avx2 = false;  // Though the machine has AVX-512.
};
constexpr Effort kMeasured{.accuracy = true};
constexpr Effort kSlow{.frames = 1, .repetitions = 5, .accuracy = true};

class Suite {
 public:
  explicit Suite(Picture photograph) : photograph_(std::move(photograph)) {}

  void add_all() {
    add_grid();
    add_sweeps();
    add_features();
    add_conditions();
  }

 private:
  void add_grid() {
    for (const Sigmas at : kGrid) {
      add_element("grid/ours", at, "", kMeasured);
      if ((hwy::SupportedTargets() & HWY_AVX3_DL) != 0)
        add_element("grid/avx2", at, "", {.avx2 = true});
      add("grid/ffmpeg", at, kMeasured,
          [=, this] { return best_ffmpeg(clip(), at.s, at.r, exact(at)); });
      if (at.s <= 16) {
        add("grid/opencv", at, {.frames = 1, .repetitions = 3, .accuracy = true},
            [=, this] { return opencv(clip(), at.s, at.r); });
      }
      add_element("scale/one-thread", at, "n-threads=1");
      add_element("scale/16-bit", at, "", {}, GST_VIDEO_FORMAT_GRAY16_LE);
      add("scale/noise", at, {}, [=, this] { return element(launch(at), noise_); });
      add("scale/8K", at, {.frames = 1, .repetitions = 15},
          [=, this] { return element(launch(at), clip(GST_VIDEO_FORMAT_GRAY8, 4)); });
    }
    add("grid/copy", {}, {}, [this] { return copy(clip()); });
  }

  void add_sweeps() {
    for (const double s :
         {1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 6.0, 8.0, 16.0, 32.0, 64.0, 128.0, 256.0}) {
      add_element("radius/auto", {s, 20}, "");
      if (s > 4) continue;
      add_element("radius/sat", {s, 20}, "method=sat", {.frames = 2, .repetitions = 15});
      add_element("radius/direct", {s, 20}, "method=direct", {.frames = 2, .repetitions = 15});
    }
    for (const char* terms : {"range-terms=3", "spatial-terms=9", "spatial-terms=49",
                              "spatial-terms=225", "method=sat-full", "method=direct"}) {
      add_element(join("terms/", terms), kMiddle, terms, kSlow);
    }
  }

  void add_features() {
    for (const GstVideoFormat format :
         {GST_VIDEO_FORMAT_GRAY8, GST_VIDEO_FORMAT_NV12, GST_VIDEO_FORMAT_YUY2,
          GST_VIDEO_FORMAT_BGRx, GST_VIDEO_FORMAT_RGB, GST_VIDEO_FORMAT_P010_10LE}) {
      add_element(join("feature/", gst_video_format_to_string(format)), kDefault, "", {}, format);
    }
    add_element("feature/I420 chroma=true", kDefault, "chroma=true", {}, GST_VIDEO_FORMAT_I420);
    for (const char* kernel :
         {"range-kernel=tukey", "range-kernel=box", "spatial-kernel=tukey", "spatial-kernel=box"}) {
      add_element(join("feature/", kernel), kDefault, kernel, {.frames = 1, .repetitions = 9});
    }
    add_element("feature/one face", kDefault, "roi-type=face", {}, GST_VIDEO_FORMAT_GRAY8,
                {.face = true});
    add("feature/I420 fastcartoon", kDefault, {},
        [this] { return element("fastcartoon", clip(GST_VIDEO_FORMAT_I420)); });
    for (const Sigmas at : {kDefault, Sigmas{8, 20}, Sigmas{16, 8}, Sigmas{64, 25}}) {
      add("still/afresh", at, kMeasured, [=, this] { return still(clip(), at.s, at.r, false); });
      add("still/prepared", at, kMeasured, [=, this] { return still(clip(), at.s, at.r, true); });
    }
  }

  void add_conditions() {
    constexpr GstVideoFormat kGray = GST_VIDEO_FORMAT_GRAY8;
    constexpr Effort kBusy{.frames = 30, .repetitions = 15, .busy_core = true};
    add_element("condition/animated", kDefault, "", {}, kGray, {.animate = true});
    add_element("condition/cpu-flat-out", kDefault, "", {}, kGray, {.cpu_time = true});
    add_element("condition/cpu-live", kDefault, "", {}, kGray, {.cpu_time = true, .live = true});
    add_element("condition/busy-one-thread", kDefault, "n-threads=1", kBusy);
    add_element("condition/busy-two-threads", kDefault, "n-threads=2", kBusy);
  }

  static std::string launch(Sigmas at) {
    return join("fastbilateral sigma-s=", at.s, " sigma-r=", at.r, " ");
  }

  void add_element(const std::string& name, Sigmas at, const std::string& properties,
                   Effort effort = {}, GstVideoFormat format = GST_VIDEO_FORMAT_GRAY8,
                   Drive drive = {}) {
    add(name, at, effort,
        [=, this] { return element(launch(at) + properties, clip(format), drive); });
  }

  // A subject is made when it first runs, so that a filtered run pays only for its own cases.
  void add(const std::string& name, Sigmas at, Effort effort,
           const std::function<Subject()>& make) {
    const auto body = [=, this,
                       subject = std::optional<Subject>()](benchmark::State& state) mutable {
      if (!subject) {
        subject = make();
        if (effort.accuracy) {
          const Difference error = compare(subject->output(), exact(at));
          subject->counters.insert({{"psnr", error.psnr}, {"worst", error.worst}});
        }
      }
      std::optional<BusyCore> busy;
      if (effort.busy_core) busy.emplace();
      if (effort.avx2) hwy::SetSupportedTargetsForTest(HWY_AVX2);
      if (effort.frames > 1) subject->run();  // Brings its memory back into the caches.
      while (state.KeepRunning()) state.SetIterationTime(subject->run());
      if (effort.avx2) hwy::SetSupportedTargetsForTest(0);
      state.counters.insert(subject->counters.begin(), subject->counters.end());
    };
    benchmark::RegisterBenchmark(join(name, "/", at.s, "/", at.r).c_str(),
                                 [shared = std::make_shared<std::function<void(benchmark::State&)>>(
                                      body)](benchmark::State& state) { (*shared)(state); })
        ->UseManualTime()
        ->Unit(benchmark::kMillisecond)
        ->Iterations(effort.frames)
        ->Repetitions(effort.repetitions)
        ->ReportAggregatesOnly();
  }

  const Clip& clip(GstVideoFormat format = GST_VIDEO_FORMAT_GRAY8, int scale = 1) {
    Clip& frames = clips_[{format, scale}];
    if (frames.empty()) frames = make_clip(photograph_, format, 1920 * scale, 1080 * scale);
    return frames;
  }

  // At every pixel for small windows, and at fewer, down to 4,000, as the window grows.
  const Picture& exact(Sigmas at) {
    Picture& picture = exact_[{at.s, at.r}];
    if (picture.samples.empty()) {
      picture = Exact{.sigma_s = at.s,
                      .sigma_r = at.r,
                      .every = 1 + static_cast<int>(at.s * at.s / 8)}(clip()[0].get());
    }
    return picture;
  }

  Picture photograph_;
  Clip noise_ = make_clip(noise(1920, 1080, 1), GST_VIDEO_FORMAT_GRAY8, 1920, 1080);
  std::map<std::pair<GstVideoFormat, int>, Clip> clips_;
  std::map<std::pair<double, double>, Picture> exact_;
};

}  // namespace
}  // namespace fbl::test

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  if (argc != 2) throw std::invalid_argument("usage: bench [flags] PHOTOGRAPH.pgm");
  fbl::test::load_plugin();
  fbl::test::Suite suite(fbl::test::luma_of(fbl::test::read_pnm(argv[1])));
  suite.add_all();
  benchmark::AddCustomContext("simd", fbl::simd_target());
  benchmark::RunSpecifiedBenchmarks();
  benchmark::ClearRegisteredBenchmarks();
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
