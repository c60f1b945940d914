#include "pipeline/builder.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

namespace fbl {
namespace {

// Drops absent images from each stage, and then the stages whose outputs nothing reads.
void remove_unused(std::vector<Stage>& stages) {
  std::set<ImageRef> read;
  const auto is_used = [&](ImageRef image) { return image->external || read.contains(image); };
  std::for_each(stages.rbegin(), stages.rend(), [&](Stage& stage) {
    std::erase_if(stage.inputs, [](const Input& input) { return input.image == nullptr; });
    std::erase(stage.outputs, nullptr);
    if (!stage.outputs.empty() && std::ranges::none_of(stage.outputs, is_used)) stage = {};
    for (const Input& input : stage.inputs) read.insert(input.image);
  });
  std::erase_if(stages,
                [](const Stage& stage) { return !stage.process_strip && !stage.process_frame; });
}

// Whether a strip of the stage's outputs depends on another strip of the input.
bool reads_other_strips(const Stage& stage, const Input& input) {
  const auto has_whole_rows = [](ImageRef image) {
    return std::fmod(kStripHeight * image->scale_y, 1) == 0;
  };
  const auto lines_up = [&](ImageRef output) {
    const double ratio = input.image->scale_y / output->scale_y;
    return (output->height - 1) * ratio < input.image->height &&
           (ratio == 1 || (has_whole_rows(input.image) && has_whole_rows(output)));
  };
  return input.context > 0 || input.needs_bounds || !std::ranges::all_of(stage.outputs, lines_up);
}

// The groups in which each image was last written and read, as stages are scheduled in order.
class Dependencies {
 public:
  // The first group in which the stage's inputs are ready, and its outputs may be overwritten.
  int earliest_group(const Stage& stage) {
    int group = 0;
    for (const Input& input : stage.inputs) {
      if (const auto writer = written_in_.find(input.image); writer != written_in_.end())
        group = std::max(group, writer->second + (reads_other_strips(stage, input) ? 1 : 0));
    }
    for (ImageRef output : stage.outputs) group = std::max(group, writable_from_[output]);
    return group;
  }

  void add(const Stage& stage, int group) {
    for (const Input& input : stage.inputs) {
      int& from = writable_from_[input.image];
      from = std::max(from, group + (reads_other_strips(stage, input) ? 1 : 0));
    }
    for (ImageRef output : stage.outputs) written_in_[output] = writable_from_[output] = group;
  }

 private:
  std::map<ImageRef, int> written_in_;
  std::map<ImageRef, int> writable_from_;
};

// Puts each stage in the earliest group that its inputs allow, but never before a barrier stage.
void schedule(std::vector<Stage>& stages, std::size_t whole_frame_stages, Graph& graph) {
  Dependencies dependencies;
  int first_open = 0;
  for (std::size_t i = 0; i < stages.size(); ++i) {
    Stage& stage = stages[i];
    const bool is_barrier = !stage.process_strip;
    const int group = is_barrier ? static_cast<int>(graph.groups.size())
                                 : std::max(first_open, dependencies.earliest_group(stage));
    dependencies.add(stage, group);
    if (group == std::ssize(graph.groups)) graph.groups.emplace_back();
    graph.groups[group].stages.push_back(std::move(stage));
    if (is_barrier) first_open = group + 1;
    if (i + 1 == whole_frame_stages)
      first_open = graph.whole_frame_groups = static_cast<int>(graph.groups.size());
  }
}

void find_lifetimes(Graph& graph) {
  for (int group = 0; group < std::ssize(graph.groups); ++group) {
    const auto use = [&](ImageRef image) {
      if (image->first_group < 0) image->first_group = group;
      // The groups for regions may run many times.
      const bool reread =
          image->first_group < graph.whole_frame_groups && group >= graph.whole_frame_groups;
      image->last_group = reread ? INT_MAX : group;
    };
    for (const Stage& stage : graph.groups[group].stages) {
      for (const Input& input : stage.inputs) use(input.image);
      for (ImageRef output : stage.outputs) use(output);
    }
  }
}

// An image that lives within one fork-join needs only a strip for each thread. The others are
// pooled.
void assign_memory(Graph& graph) {
  for (ImageNode& image : graph.images) {
    if (image.external || image.first_group < 0) continue;
    StageGroup& group = graph.groups[image.first_group];
    image.strip_local = image.last_group == image.first_group && group.stages[0].process_strip;
    if (!image.strip_local) {
      graph.pooled.push_back(&image);
      continue;
    }
    constexpr int kRoundingRows = 2;  // The last strip of an image takes what the others leave.
    Image strip = image.shape();
    strip.height = static_cast<int>(kStripHeight * image.scale_y) + kRoundingRows;
    image.offset = std::exchange(group.local_bytes, group.local_bytes + padded_size(strip));
  }
  std::ranges::sort(graph.pooled, std::greater(),
                    [](ImageRef image) { return padded_size(image->shape()); });
}

// An area's border is wrong as far in as its stages read, along the longest path through them.
void find_margin(Graph& graph) {
  std::map<ImageRef, double> margins;
  for (const StageGroup& group : std::span(graph.groups).subspan(graph.whole_frame_groups)) {
    for (const Stage& stage : group.stages) {
      double margin = 0;
      for (const Input& input : stage.inputs) {
        ImageRef image = input.image;
        // The last sample of a smaller image may cover pixels beyond the area.
        const auto sample = static_cast<int>(1 / std::min(image->scale_x, image->scale_y));
        margin = std::max(margin, margins[image] + (input.context + 1) * sample - 1);
        graph.alignment = std::lcm(graph.alignment, sample);
      }
      for (ImageRef output : stage.outputs) margins[output] = margin;
      graph.margin = std::max(graph.margin, static_cast<int>(margin));
      graph.alignment = std::lcm(graph.alignment, stage.alignment);
    }
  }
}

}  // namespace

Builder::Builder(int frame_width, int frame_height, StageStates& states) : states_(states) {
  graph_.width = frame_width;
  graph_.height = frame_height;
}

ImageRef Builder::persistent_image(const ImageSpec& spec, Buffer& buffer) {
  ImageRef result = image(spec);
  result->external = [shape = spec.shape(), &buffer] { return padded_image(shape, buffer); };
  return result;
}

std::shared_ptr<void> Builder::take_state(std::type_index type) {
  for (auto& [kept_type, object] : states_) {
    if (kept_type == type && object) return std::move(object);
  }
  return nullptr;
}

Graph Builder::finish(bool for_regions) {
  remove_unused(stages_);
  const auto last_whole = std::find_if(stages_.rbegin(), stages_.rend(),
                                       [](const Stage& stage) { return stage.needs_whole_frame; });
  schedule(stages_, for_regions ? stages_.rend() - last_whole : 0, graph_);
  find_lifetimes(graph_);
  assign_memory(graph_);
  if (for_regions) find_margin(graph_);
  states_ = std::move(new_states_);
  return std::move(graph_);
}

}  // namespace fbl
