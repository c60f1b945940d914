#include "pipeline/executor.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>

namespace fbl {
namespace {

// Calls `function`. If `timing`, adds its time, divided among so many threads, to the stage's.
template <typename Function>
void run_timed(bool timing, Stage& stage, int threads, const Function& function) {
  if (!timing) return function();
  const auto start = std::chrono::steady_clock::now();
  function();
  const std::chrono::nanoseconds time = std::chrono::steady_clock::now() - start;
  std::atomic_ref(stage.nanoseconds) += time.count() / threads;
}

// Calls visit(memory, size) for each pooled image whose lifetime begins, or ends, with that group.
template <typename Visit>
void for_pooled_images(const Graph& graph, int ImageNode::*lifetime, int group,
                       const Visit& visit) {
  for (const ImageNode* image : graph.pooled) {
    if (image->*lifetime == group) visit(image->view.data - kCacheLine, padded_size(image->view));
  }
}

}  // namespace

ImageStrip Strip::operator[](ImageRef image) const {
  ImageStrip strip{view_of(image)};
  if (image == nullptr) return strip;
  strip.area = image->area;
  if (index == kMeasuring) return strip;
  const auto first_row = [&](int of_strip) {
    return std::min(static_cast<int>(std::lround(of_strip * kStripHeight * image->scale_y)),
                    strip.height);
  };
  strip.top = first_row(index);
  strip.bottom = is_last ? strip.height : first_row(index + 1);
  if (image->strip_local)
    strip.data = local_memory + image->offset + kCacheLine - strip.top * strip.stride;
  return strip;
}

void Executor::run(Graph& graph, std::span<const Rect> wanted, bool follows_last_frame) {
  find_areas(graph, wanted);
  Rect largest;
  for (const Rect& area : areas_)
    largest = largest.joined_with({0, 0, area.width(), area.height()});
  buffer_pool_.reserve(graph, largest);
  for (StageGroup& group : graph.groups) {
    for (Stage& stage : group.stages) stage.nanoseconds = 0;
  }

  FrameContext context{thread_pool_, follows_last_frame};
  if (graph.whole_frame_groups > 0)
    run_groups(graph, 0, graph.whole_frame_groups, {0, 0, graph.width, graph.height}, context);
  for (const Rect& area : areas_)
    run_groups(graph, graph.whole_frame_groups, static_cast<int>(graph.groups.size()), area,
               context);
}

// The areas must not overlap, since each may be written in place.
void Executor::find_areas(const Graph& graph, std::span<const Rect> wanted) {
  areas_.clear();
  for (const Rect& rect : wanted) {
    Rect area = rect.grown(graph.margin).clipped_to({0, 0, graph.width, graph.height});
    area.left -= area.left % graph.alignment;
    area.top -= area.top % graph.alignment;
    // An area that has merged with one neighbour may now overlap another.
    const auto overlaps = [&](const Rect& other) { return !area.clipped_to(other).empty(); };
    for (auto other = std::ranges::find_if(areas_, overlaps); other != areas_.end();
         other = std::ranges::find_if(areas_, overlaps)) {
      area = area.joined_with(*other);
      areas_.erase(other);
    }
    areas_.push_back(area);
  }
}

// Stages see the area as if it were the whole frame.
void Executor::run_groups(Graph& graph, int first, int end, const Rect& area,
                          FrameContext& context) {
  for (ImageNode& image : graph.images) {
    if (image.first_group < 0 || image.first_group >= end) continue;
    image.area = graph.area_of(image, area);
    const Image part{
        .width = image.area.width(), .height = image.area.height(), .type = image.type};
    if (image.external) {
      image.view = image.external().cropped(image.area);
    } else if (image.strip_local) {
      image.view = {nullptr, part.width, part.height, padded_stride(part.width, part.type),
                    part.type};
    } else if (image.first_group < first) {
      image.view = padded_image(image.shape(), buffer_pool_.memory_of(image)).cropped(image.area);
    } else {
      image.view = padded_image(part, buffer_pool_.memory_of(image));
    }
  }

  for (int index = first; index < end; ++index) {
    StageGroup& group = graph.groups[index];
    for_pooled_images(graph, &ImageNode::first_group, index, unpoison);
    if (group.stages[0].process_strip) run_strips(group, area.height());
    for (Stage& stage : group.stages) {
      if (stage.process_frame && stage.runs())
        run_timed(timing_, stage, 1, [&] { stage.process_frame(context); });
    }
    for_pooled_images(graph, &ImageNode::last_group, index, poison);
  }
}

void Executor::run_strips(StageGroup& group, int height) {
  if (std::ranges::none_of(group.stages, &Stage::runs)) return;
  std::size_t scratch_bytes = 0;
  for (const Stage& stage : group.stages) {
    Strip measuring;
    stage.process_strip(measuring);
    scratch_bytes = std::max(scratch_bytes, measuring.scratch.used());
  }

  const int count = divide_up(height, kStripHeight);
  thread_pool_.run(count, group.local_bytes + scratch_bytes, [&](const ThreadPool::Task& task) {
    std::byte* scratch = task.scratch + group.local_bytes;
    for (Stage& stage : group.stages) {
      if (!stage.runs()) continue;
      unpoison(scratch, scratch_bytes);  // The previous stage's arrays ended elsewhere.
      Strip strip{task.index, task.index + 1 == count, task.scratch, Arena(scratch)};
      run_timed(timing_, stage, std::min(count, thread_pool_.size()),
                [&] { stage.process_strip(strip); });
    }
  });
}

}  // namespace fbl
