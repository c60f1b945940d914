#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <tuple>
#include <utility>

#include "bench/subjects.h"

namespace fbl::test {

struct Sigmas {
  double s;
  double r;
};

// Many short repetitions, shuffled among all cases, expose each case to the same noise.
struct Effort {
  int frames = 4;
  int repetitions = 31;
  bool accuracy = false;  // Of the luma, against the exact filter.
  bool busy_core = false;
  bool afresh = false;      // It is made for each repetition, since all would not fit in memory.
  std::int64_t target = 0;  // One of Highway's, in place of the machine's best.
};

// What a camera sees.
enum class Scene {
  kUsual,  // The photograph, still, with noise of sigma 3.
  kBusy,   // Likewise a small portrait, repeated, in which few blocks are plain.
  kDim,    // The usual one, at a third of its exposure.
  kClean,  // The photograph without noise, in a slow pan so that no frame repeats the last.
};

// Registers cases with Google Benchmark, and keeps the frames that they share.
class Suite {
 public:
  explicit Suite(std::vector<Picture> rgb) : rgb_(std::move(rgb)) {}

  // A subject is made when it first runs, so that a filtered run pays only for its own cases.
  void add(const std::string& name, Sigmas at, Effort effort, const std::function<Subject()>& make);
  static void add_sized(const std::string& name, Size size, Effort effort,
                        const std::function<Subject()>& make);
  void add_element(const std::string& name, Sigmas at, const std::string& properties,
                   Effort effort = {}, GstVideoFormat format = GST_VIDEO_FORMAT_GRAY8,
                   Drive drive = {});

  // At 1080p times `scale`.
  const Clip& clip(GstVideoFormat format = GST_VIDEO_FORMAT_GRAY8, int scale = 1);

  const Clip& camera(GstVideoFormat format, Scene scene = Scene::kUsual, Size size = {});

  // For the first grey frame: at every pixel for small windows, and at fewer as the window grows.
  Picture exact(Sigmas at, int least_every = 1);

 private:
  static void add_case(const std::string& name, Effort effort,
                       const std::function<Subject()>& make);

  std::vector<Picture> rgb_;
  std::map<std::tuple<GstVideoFormat, Scene, int, int>, Clip> cameras_;
  std::map<std::pair<GstVideoFormat, int>, Clip> clips_;
};

std::string launch(Sigmas at);

inline constexpr GstVideoFormat kI420 = GST_VIDEO_FORMAT_I420;
inline constexpr Sigmas kDefault{4, 20};
inline constexpr Sigmas kMiddle{6, 30};
inline constexpr Effort kBrief{.frames = 2, .repetitions = 15};

}  // namespace fbl::test
