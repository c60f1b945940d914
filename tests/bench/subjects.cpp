#include "bench/subjects.h"

#include <malloc.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <csignal>
#include <ctime>
#include <memory>
#include <regex>
#include <stdexcept>
#include <thread>

#include "support/colour.h"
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

std::shared_ptr<Filter> filter_with(double sigma_s, double sigma_r) {
  auto filter = std::make_shared<Filter>();
  filter->set_threads(0);
  filter->set_options(sigmas(sigma_s, sigma_r));
  return filter;
}

Guide guide_of(const Video& video) {
  if (GST_VIDEO_INFO_IS_GRAY(&video.info)) return {{video.plane(0)}};
  return {{video.plane(0), video.plane(1), video.plane(2)}, {}, 3};
}

}  // namespace

Subject with_memory(Subject subject) {
  const double before = megabytes_in_use();
  subject.run();
  subject.counters["megabytes"] = megabytes_in_use() - before;
  return subject;
}

Clip make_clip(const std::vector<Picture>& photograph, GstVideoFormat format, Size size, Pan pan) {
  const GstVideoFormatInfo* layout = gst_video_format_get_info(format);
  const Channels channels = GST_VIDEO_FORMAT_INFO_IS_RGB(layout) ? photograph
                            : GST_VIDEO_FORMAT_INFO_IS_GRAY(layout)
                                ? Channels{luma_of(photograph)}
                                : yuv_of(photograph, static_cast<int>(layout->w_sub[1]),
                                         static_cast<int>(layout->h_sub[1]));
  Clip clip;
  for (int frame = 0; frame < pan.frames; ++frame) {
    Video& video = clip.emplace_back(format, size.width, size.height);
    for (int c = 0; c < std::ssize(channels); ++c) {
      const Plane plane = video.plane(c);
      const Picture& channel = channels[c];
      const auto sample = [&](int x, int y) {
        return channel.at(mirrored(x + (pan.right * frame >> layout->w_sub[c]), channel.width),
                          mirrored(y + (pan.down * frame >> layout->h_sub[c]), channel.height));
      };
      video.set(c, Picture::make(plane.width, plane.height, sample).at_depth(plane.max_value()));
    }
  }
  return clip;
}

Picture hard_mask(int width, int height) {
  return Picture::make(width, height, [=](int column, int row) {
    const double x = (column + 0.5) / width - 0.5;
    const double y = (row + 0.5) / height;
    const double wave = 0.01 * std::sin(60 * (x + y));
    const bool head = std::hypot(1.8 * x, y - 0.4) < 0.27 + wave;
    const bool shoulders = std::hypot(1.3 * x, y - 1.1) < 0.45 + wave;
    return head || shoulders ? 255 : 0;
  });
}

Subject joint_element(const Clip& guides, const Picture& mask) {
  const auto harness = std::make_shared<Harness>("fastjointbilateral sigma-s=8 sigma-r=15");
  const std::shared_ptr<GstHarness> guide_pad(
      gst_harness_new_with_element(harness->element(), "guide", nullptr), gst_harness_teardown);
  const Video source(GST_VIDEO_FORMAT_GRAY8, mask);
  harness->negotiate(source);
  gst_harness_set_src_caps(guide_pad.get(), guides[0].caps().release());
  return with_memory({[=, &guides, frame = std::size_t{0}]() mutable {
    Owned<GstBuffer> guide = guides[++frame % guides.size()].buffer();
    Owned<GstBuffer> input = source.buffer();
    return seconds_for([&] {
      gst_harness_push(guide_pad.get(), guide.release());
      gst_harness_push(harness->get(), input.release());
      if (!Owned<GstBuffer>(gst_harness_pull(harness->get())))
        throw std::runtime_error(harness->error());
    });
  }});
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
    const Owned<GstBuffer> held(drive.shared ? gst_buffer_ref(buffer.get()) : nullptr);
    if (drive.animate) {
      const double drift = 1e-4 * static_cast<double>(frame % 100);
      g_object_set(harness->element(), "sigma-s", 4 + drift, "sigma-r", 20 + drift, nullptr);
    }
    const double elapsed = seconds_for([&] { buffer = harness->push(std::move(buffer)); });
    if (!buffer) throw std::runtime_error(harness->error());
    if (drive.live) std::this_thread::sleep_for(std::chrono::duration<double>(1.0 / 30 - elapsed));
    return drive.cpu_time ? cpu_seconds() - cpu_before : elapsed;
  };
  return with_memory({run, [=, &clip] { return harness->process(clip[0]).get(); }});
}

Subject profiled_element(const std::string& launch, const Clip& clip) {
  constexpr int kFrames = 31;
  Subject subject = element(launch, clip);
  const std::vector<std::string> lines = logged_during(GST_LEVEL_DEBUG, [&] {
    for (int frame = 0; frame < kFrames; ++frame) subject.run();
  });
  std::map<std::string, std::vector<double>> times;
  const std::regex pattern("stage \"(.*)\" took (.*) us");
  for (const std::string& line : lines) {
    if (std::smatch parts; std::regex_match(line, parts, pattern))
      times[parts[1]].push_back(std::stod(parts[2]));
  }
  for (auto& [name, values] : times) {
    std::ranges::sort(values);
    subject.counters["stage " + name] = values[values.size() / 2];
  }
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

void count_colour_accuracy(Subject& subject, const Video& input, const Video& output,
                           double sigma_s, double sigma_r) {
  const ExactColour exact{sigma_s, {sigma_r, sigma_r, sigma_r}, 1, sparseness(2 * sigma_s, 41)};
  subject.count_accuracy(compare(Channels{output.get(0), output.get(1), output.get(2)},
                                 exact({input.get(0), input.get(1), input.get(2)})));
}

Subject plane(const Picture& picture, double sigma_s, double sigma_r) {
  return {[filter = filter_with(sigma_s, sigma_r),
           pair = std::make_shared<PackedChannels>(Channels(2, picture))] {
    return seconds_for([&] { filter->filter_plane(pair->planes[0], pair->planes[1]); });
  }};
}

Subject channels(const Clip& clip, double sigma_s, double sigma_r) {
  return with_memory({[output = std::make_shared<Video>(clip[0]), &clip,
                       filter = filter_with(sigma_s, sigma_r), frame = std::size_t{0}]() mutable {
    const Guide picture = guide_of(clip[frame++ % clip.size()]);
    return seconds_for([&] { filter->filter_colour(picture, guide_of(*output).channels); });
  }});
}

Subject guided(const Clip& clip, double sigma_s, double sigma_r) {
  const GstVideoInfo& info = clip[0].info;
  const auto source = std::make_shared<Video>(GST_VIDEO_FORMAT_GRAY8, info.width, info.height);
  source->set(0, clip[1].get());
  return with_memory({[&clip, source, filter = filter_with(sigma_s, sigma_r),
                       output = std::make_shared<Video>(*source)] {
    const std::array from{source->plane(0)};
    const std::array to{output->plane(0)};
    return seconds_for([&] { filter->filter_guided(guide_of(clip[0]), from, to); });
  }});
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
