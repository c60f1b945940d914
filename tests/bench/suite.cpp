#include "bench/suite.h"

#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <optional>

#include "base/error.h"
#include "support/samples.h"

namespace fbl::test {

std::string launch(Sigmas at) {
  return join("fastbilateral sigma-s=", at.s, " sigma-r=", at.r, " ");
}

void Suite::add_case(const std::string& name, Effort effort, const std::function<Subject()>& make) {
  const auto body = [=, subject = std::optional<Subject>()](benchmark::State& state) mutable {
    if (!subject) subject = make();
    std::optional<BusyCore> busy;
    if (effort.busy_core) busy.emplace();
    if (effort.target != 0) hwy::SetSupportedTargetsForTest(effort.target);
    if (effort.frames > 1) subject->run();  // Brings its memory back into the caches.
    while (state.KeepRunning()) state.SetIterationTime(subject->run());
    if (effort.target != 0) hwy::SetSupportedTargetsForTest(0);
    state.counters.insert(subject->counters.begin(), subject->counters.end());
    if (effort.afresh) subject.reset();
  };
  benchmark::RegisterBenchmark(
      name.c_str(), [shared = std::make_shared<std::function<void(benchmark::State&)>>(body)](
                        benchmark::State& state) { (*shared)(state); })
      ->UseManualTime()
      ->Unit(benchmark::kMillisecond)
      ->Iterations(effort.frames)
      ->Repetitions(effort.repetitions)
      ->ReportAggregatesOnly();
}

void Suite::add(const std::string& name, Sigmas at, Effort effort,
                const std::function<Subject()>& make) {
  add_case(join(name, "/", at.s, "/", at.r), effort, [=, this] {
    Subject subject = make();
    if (effort.accuracy)
      subject.count_accuracy(
          compare(subject.output(), exact(at, effort.repetitions < 10 ? 41 : 1)));
    return subject;
  });
}

void Suite::add_sized(const std::string& name, Size size, Effort effort,
                      const std::function<Subject()>& make) {
  add_case(join(name, "/", size.width, "/", size.height), effort, make);
}

void Suite::add_element(const std::string& name, Sigmas at, const std::string& properties,
                        Effort effort, GstVideoFormat format, Drive drive) {
  add(name, at, effort,
      [=, this] { return element(launch(at) + properties, clip(format), drive); });
}

const Clip& Suite::clip(GstVideoFormat format, int scale) {
  Clip& frames = clips_[{format, scale}];
  if (frames.empty()) frames = make_clip(rgb_, format, {1920 * scale, 1080 * scale});
  return frames;
}

const Clip& Suite::camera(GstVideoFormat format, Scene scene, Size size) {
  constexpr int kFrames = 8;
  Clip& frames = cameras_[{format, scene, size.width, size.height}];
  if (!frames.empty()) return frames;
  if (scene == Scene::kClean) return frames = make_clip(rgb_, format, size, {kFrames, 2, 0});
  std::vector<Picture> rgb = scene == Scene::kBusy ? color_photograph("astronaut.ppm") : rgb_;
  if (scene == Scene::kDim) {
    for (Picture& channel : rgb)
      std::ranges::for_each(channel.samples, [](double& sample) { sample /= 3; });
  }
  const Video clean = make_clip(rgb, format, size, {.frames = 1})[0];
  const auto components = static_cast<int>(GST_VIDEO_INFO_N_COMPONENTS(&clean.info));
  for (unsigned seed = 0; std::ssize(frames) < kFrames;) {
    Video& video = frames.emplace_back(clean);
    for (int c = 0; c < components; ++c) video.set(c, with_noise(video.get(c), 3, ++seed));
  }
  return frames;
}

Picture Suite::exact(Sigmas at, int least_every) {
  return Exact{
      .sigma_s = at.s, .sigma_r = at.r, .every = sparseness(at.s, least_every)}(clip()[0].get());
}

}  // namespace fbl::test
