#include "bench/subjects.h"

#include <malloc.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <ctime>
#include <memory>
#include <stdexcept>
#include <thread>

#include "support/filtering.h"
#include "support/harness.h"

namespace fbl::test {
namespace {

double megabytes_in_use() {
  return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd) / (1 << 20);
}

double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

int mirrored(int position, int size) {
  position %= 2 * size;
  return position < size ? position : 2 * size - 1 - position;
}

}  // namespace

Clip make_clip(const Picture& photograph, GstVideoFormat format, int width, int height) {
  Clip clip;
  for (int frame = 0; frame < 4; ++frame) {
    Video& video = clip.emplace_back(format, width, height);
    for (int c = 0; c < (GST_VIDEO_INFO_IS_GRAY(&video.info) ? 1 : 3); ++c) {
      const Plane plane = video.plane(c);
      const auto sample = [&](int x, int y) {
        return photograph.at(mirrored(x + 97 * frame + c, photograph.width),
                             mirrored(y + 131 * frame + c, photograph.height));
      };
      video.set(c, Picture::make(plane.width, plane.height, sample).at_depth(plane.max_value()));
    }
  }
  return clip;
}

Subject element(const std::string& launch, const Clip& clip, Drive drive) {
  const auto harness = std::make_shared<Harness>(launch);
  harness->negotiate(clip[0]);
  const auto run = [=, &clip, frame = std::size_t{0}]() mutable {
    const Video& video = clip[++frame % clip.size()];
    // A helper's time is booked only when it sleeps, which may be during the next frame's copy.
    double cpu_before = cpu_seconds();
    Owned<GstBuffer> buffer;
    cpu_before += seconds_for([&] { buffer = video.buffer(); });
    if (drive.face) {
      gst_buffer_add_video_region_of_interest_meta(buffer.get(), "face", 700, 300,
                                                   video.info.width / 4, video.info.height / 4);
    }
    if (drive.animate) {
      const double drift = 1e-4 * static_cast<double>(frame % 100);
      g_object_set(harness->element(), "sigma-s", 4 + drift, "sigma-r", 20 + drift, nullptr);
    }
    const double elapsed = seconds_for([&] { buffer = harness->push(std::move(buffer)); });
    if (!buffer) throw std::runtime_error(harness->error());
    if (drive.live) std::this_thread::sleep_for(std::chrono::duration<double>(1.0 / 30 - elapsed));
    return drive.cpu_time ? cpu_seconds() - cpu_before : elapsed;
  };
  Subject subject{run, [=, &clip] { return harness->process(clip[0]).get(); }};
  const double before = megabytes_in_use();
  subject.run();
  subject.counters["megabytes"] = megabytes_in_use() - before;
  return subject;
}

Subject still(const Clip& clip, double sigma_s, double sigma_r, bool prepared) {
  const auto filter = std::make_shared<Filter>();
  const auto output = std::make_shared<Video>(clip[0]);
  const auto apply = [=, &clip](double drift) {
    filter->set_options(sigmas(sigma_s + drift, sigma_r + drift));
    if (prepared) return filter->filter_prepared(output->plane(0));
    filter->filter_plane(clip[0].plane(0), output->plane(0));
  };
  Subject subject{
      [=, frame = 0]() mutable { return seconds_for([&] { apply(++frame % 20 * 0.02); }); },
      [=] {
        apply(0);
        return output->get();
      }};
  filter->set_threads(0);
  const double before = megabytes_in_use();
  if (prepared)
    subject.counters["prepare_ms"] = 1000 * seconds_for([&] { filter->prepare(clip[0].plane(0)); });
  subject.run();
  subject.counters["megabytes"] = megabytes_in_use() - before;
  return subject;
}

// Spawned, since after a fork every page of ours would fault when next written, in some other case.
BusyCore::BusyCore() {
  std::string shell = "sh";
  std::string flag = "-c";
  std::string loop = "while kill -0 $PPID; do :; done";
  const std::array<char*, 4> arguments{shell.data(), flag.data(), loop.data()};
  if (posix_spawnp(&child_, "sh", nullptr, nullptr, arguments.data(), environ) != 0) {
    throw std::runtime_error("cannot start a process");
  }
}

BusyCore::~BusyCore() {
  kill(child_, SIGKILL);
  waitpid(child_, nullptr, 0);
}

}  // namespace fbl::test
