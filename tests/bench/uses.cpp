#include "bench/uses.h"

#include <hwy/targets.h>

#include <array>
#include <cstdlib>
#include <stdexcept>
#include <utility>

#include "base/error.h"
#include "support/harness.h"

namespace fbl::test {
namespace {

constexpr GstVideoFormat kBgrx = GST_VIDEO_FORMAT_BGRx;
constexpr Effort kSwept{.frames = 2, .repetitions = 3, .afresh = true};
constexpr double kDefaultSigmaC = 10;

struct Use {
  GstVideoFormat format;
  std::string line;
  std::function<Subject(const Clip&, Sigmas, double sigma_c)> make;
  int sigmas;  // How many of the three it takes.

  [[nodiscard]] std::string name() const {
    return join(gst_video_format_to_string(format), " ", line);
  }
  [[nodiscard]] Subject at_defaults(const Clip& clip) const {
    return make(clip, kDefault, kDefaultSigmaC);
  }
};

Use as_written(const std::string& line) {
  return {kI420, join("`", line, "`"),
          [line](const Clip& clip, Sigmas, double) { return element(line, clip); }, 0};
}

Use in_colour(GstVideoFormat format, const std::string& more = "") {
  return {format, join("`fastbilateral sigma-c=", kDefaultSigmaC, more, "`"),
          [more](const Clip& clip, Sigmas at, double sigma_c) {
            return element(join(launch(at), "sigma-c=", sigma_c, more), clip);
          },
          3};
}

Use in_library(GstVideoFormat format, const std::string& what,
               Subject (*call)(const Clip&, double, double)) {
  return {format, what,
          [call](const Clip& clip, Sigmas at, double) { return call(clip, at.s, at.r); }, 2};
}

// The corners of the range sigmas, and their middle. Engines and cells change among these windows.
void add_sigmas(Suite& suite, const Use& use) {
  for (const double s : {1.0, 2.0, 3.0, 3.9, 5.0, 8.0, 12.0, 32.0, 64.0}) {
    for (const auto& [r, c] : {std::array{5.0, 3.0}, {20, 10}, {60, 30}, {5, 30}, {60, 3}}) {
      if (use.sigmas < 3 && (r < c || r > 2 * c)) continue;
      for (const Scene scene : {Scene::kUsual, Scene::kClean}) {
        const std::string group =
            join("range:", use.sigmas < 3 ? 0 : c, scene == Scene::kClean ? ":clean/" : ":noisy/");
        suite.add(group + use.name(), Sigmas{s, r}, kSwept, [=, at = Sigmas{s, r}, c = c, &suite] {
          return use.make(suite.camera(use.format, scene), at, c);
        });
      }
    }
  }
}

void add_sizes(Suite& suite, const Use& use) {
  for (const Size size : {Size{320, 240}, {640, 480}, {1280, 720}, {3840, 2160}}) {
    Suite::add_sized(
        "size/" + use.name(), size, {.frames = 3, .repetitions = 9, .afresh = true},
        [=, &suite] { return use.at_defaults(suite.camera(use.format, Scene::kBusy, size)); });
  }
}

// The release's elements have "last" for "fast" in their names, so that both can be loaded.
bool load_released_plugin() {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets the environment.
  const char* path = std::getenv("RELEASED_PLUGIN");
  if (path == nullptr) return false;
  if (!Owned<GstPlugin>(gst_plugin_load_file(path, nullptr)))
    throw std::runtime_error(join("cannot load ", path));
  return true;
}

// Each stage's time, and the whole beside the last release's.
void add_effects(Suite& suite) {
  const bool has_release = load_released_plugin();
  for (const auto& [format, line] : {std::pair{GST_VIDEO_FORMAT_YUY2, "fastbilateral sigma-c=10"},
                                     {kI420, "fastbilateral sigma-c=10 sigma-t=4"},
                                     {kBgrx, "fastbilateral sigma-c=10 sigma-t=4"},
                                     {kI420, "fastbilateral @preset=denoise"},
                                     {kI420, "fastbilateral @preset=skin"},
                                     {kI420, "fastcartoon"},
                                     {kI420, "fastcartoon sigma-t=4"},
                                     {kI420, "fastcartoon @preset=comic"},
                                     {kI420, "fastcartoon @preset=watercolour"},
                                     {kI420, "fastcartoon @preset=pencil"},
                                     {kI420, "fastcartoon @preset=ink"}}) {
    const std::string name = join(gst_video_format_to_string(format), " `", line, "`");
    const auto clip = [&suite, format = format]() -> const Clip& { return suite.camera(format); };
    suite.add("effect/" + name, kDefault, {},
              [=, line = line] { return profiled_element(line, clip()); });
    if (!has_release) continue;
    suite.add("released effect/" + name, kDefault, {},
              [=, released = join("l", line + 1)] { return element(released, clip()); });
  }
}

// The application's four effects at 720p, on one thread that is held to AVX2 if there is that.
void add_video_call(Suite& suite) {
  const Effort effort{.target = hwy::SupportedTargets() & HWY_AVX2};
  for (const std::string shares : {"true", "false"}) {
    const std::string common = " n-threads=1 share-measurements=" + shares;
    const std::string line = join("fastbilateral preset=denoise brighten=1", common,
                                  " ! fastbilateral preset=skin sigma-c=0", common,
                                  " ! fastcartoon sigma-t=4 brighten=0", common);
    suite.add("call/" + shares, kDefault, effort, [=, &suite] {
      return element(line, suite.camera(kI420, Scene::kDim, {1280, 720}));
    });
  }
}

// A small mask brought to 1080p by the element. calls.cpp has the library's call.
void add_joint(Suite& suite) {
  for (const GstVideoFormat format : {kI420, GST_VIDEO_FORMAT_RGB}) {
    suite.add(join("joint/", gst_video_format_to_string(format)), kDefault, kBrief,
              [=, &suite] { return joint_element(suite.clip(format), hard_mask(256, 256)); });
  }
}

}  // namespace

void add_uses(Suite& suite) {
  add_effects(suite);
  add_video_call(suite);
  add_joint(suite);
  const Use timed = in_colour(kBgrx, " sigma-t=4");
  const Use cartoon = as_written("fastcartoon sigma-t=4");
  for (const Use& use :
       {as_written("fastbilateral chroma=true"), in_colour(kI420), in_colour(GST_VIDEO_FORMAT_YUY2),
        in_colour(GST_VIDEO_FORMAT_Y444), in_colour(kBgrx), in_colour(kI420, " sigma-t=4"), timed,
        as_written("fastbilateral preset=denoise"), as_written("fastbilateral @preset=skin"),
        as_written("fastcartoon"), cartoon,
        in_library(GST_VIDEO_FORMAT_RGB, "three channels in the library", channels),
        in_library(GST_VIDEO_FORMAT_GRAY8, "a plane with a grey guide", guided),
        in_library(GST_VIDEO_FORMAT_RGB, "a plane with a colour guide", guided)}) {
    for (const auto& [group, scene] :
         {std::pair{"use/", Scene::kUsual}, {"busy/", Scene::kBusy}, {"clean/", Scene::kClean}}) {
      suite.add(group + use.name(), kDefault, kBrief, [=, scene = scene, &suite] {
        return use.at_defaults(suite.camera(use.format, scene));
      });
    }
    add_sizes(suite, use);
    if (use.sigmas > 0) add_sigmas(suite, use);
  }
  add_sizes(suite,
            {GST_VIDEO_FORMAT_GRAY8, "pass",
             [](const Clip& clip, Sigmas at, double) { return element(launch(at), clip); }, 2});

  suite.add("beside/8K", kDefault, {.frames = 1, .repetitions = 2, .afresh = true},
            [=, &suite] { return timed.at_defaults(suite.clip(kBgrx, 4)); });
  suite.add("beside/hqdn3d", kDefault, {}, [&] { return hqdn3d(suite.camera(kI420)); });
  suite.add("beside/face", kDefault, kBrief, [&] {
    return element("fastbilateral sigma-c=10 sigma-t=4 roi-type=face", suite.camera(kI420),
                   {.face = true});
  });
  // The second and the fourth are the largest that are drawn whole, and on two thirds.
  for (const Size size :
       {Size{640, 480}, {960, 540}, {1024, 768}, {1120, 800}, {1280, 720}, {1600, 900}}) {
    Suite::add_sized("smaller/cartoon", size, kBrief, [=, &suite] {
      return cartoon.at_defaults(suite.camera(kI420, Scene::kUsual, size));
    });
  }
}

}  // namespace fbl::test
