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

void Suite::add(const std::string& name, Sigmas at, Effort effort,
                const std::function<Subject()>& make) {
  const auto body = [=, this, subject = std::optional<Subject>()](benchmark::State& state) mutable {
    if (!subject) {
      subject = make();
      if (effort.accuracy) {
        const Difference error =
            compare(subject->output(), exact(at, effort.repetitions < 10 ? 41 : 1));
        subject->counters.insert({{"psnr", error.psnr}, {"worst", error.worst}});
      }
    }
    std::optional<BusyCore> busy;
    if (effort.busy_core) busy.emplace();
    if (effort.target != 0) hwy::SetSupportedTargetsForTest(effort.target);
    if (effort.frames > 1) subject->run();  // Brings its memory back into the caches.
    while (state.KeepRunning()) state.SetIterationTime(subject->run());
    if (effort.target != 0) hwy::SetSupportedTargetsForTest(0);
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

void Suite::add_element(const std::string& name, Sigmas at, const std::string& properties,
                        Effort effort, GstVideoFormat format, Drive drive) {
  add(name, at, effort,
      [=, this] { return element(launch(at) + properties, clip(format), drive); });
}

const Clip& Suite::clip(GstVideoFormat format, int scale) {
  Clip& frames = clips_[{format, scale}];
  if (frames.empty()) frames = make_clip(rgb_, format, 1920 * scale, 1080 * scale);
  return frames;
}

const Clip& Suite::still_clip(GstVideoFormat format, bool busy, int width, int height) {
  constexpr std::size_t kFrames = 8;
  Clip& frames = stills_[{format, busy, width}];
  if (!frames.empty()) return frames;
  const Video clean =
      make_clip(busy ? color_photograph("astronaut.ppm") : rgb_, format, width, height)[0];
  for (unsigned seed = 0; frames.size() < kFrames;) {
    Video& video = frames.emplace_back(clean);
    for (int c = 0; c < 3; ++c) video.set(c, with_noise(video.get(c), 3, ++seed));
  }
  return frames;
}

Picture Suite::exact(Sigmas at, int least_every) {
  return Exact{
      .sigma_s = at.s, .sigma_r = at.r, .every = sparseness(at.s, least_every)}(clip()[0].get());
}

}  // namespace fbl::test
