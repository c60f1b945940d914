#include "effects/filter.h"

#include <algorithm>
#include <numeric>

#include "base/error.h"
#include "effects/regions.h"
#include "pixels/plane_io.h"

namespace fbl {
namespace {

void validate_pair(const Plane& source, const Plane& output) {
  validate(source, "the source");
  validate(output, "the output");
  require_same_size(source, "the source", output, "the output");
  require_same_samples(source, "the source", output, "the output");
}

// How many of the sources one pass takes. Floats go alone, so that a NaN in one hides no pixel of
// another.
int batch_size(std::span<const Plane> sources) {
  const auto is_float = [](const Plane& plane) { return plane.type == SampleType::kF32; };
  const auto integers = std::ranges::find_if(sources, is_float) - sources.begin();
  return static_cast<int>(std::clamp<std::ptrdiff_t>(integers, 1, kMaxTargets));
}

}  // namespace

void Filter::set_options(const Options& options) {
  validate(options);
  options_ = options;
}

void Filter::filter_plane(const Plane& source, const Plane& output) {
  validate_pair(source, output);
  filter_image(load_plane(source, loaded_.guide, smoother_.team()), output);
}

void Filter::filter_image(const Image& image, const Plane& output) {
  Layers result{.guide = image};
  if (!options_.neutral()) {
    result = smoother_.smooth(options_, {.guide = &smoother_.plan_guide(options_, image)}, result,
                              {.guide = writable_view(output)});
  }
  store_plane(result.guide, output, smoother_.team());
}

void Filter::filter_joint(const Plane& guide, std::span<const Plane> sources,
                          std::span<const Plane> outputs) {
  validate(guide, "the guide");
  require(!sources.empty(), "joint filtering needs at least one source");
  require(sources.size() == outputs.size(), "there are ", sources.size(), " sources but ",
          outputs.size(), " outputs");
  for (std::size_t i = 0; i < sources.size(); ++i) {
    validate_pair(sources[i], outputs[i]);
    require_same_size(sources[i], "a source", guide, "the guide");
  }

  Team& team = smoother_.team();
  const Image guide_image = load_plane(guide, loaded_.guide, team);
  while (!sources.empty()) {
    Layers layers{.guide = guide_image, .target_count = batch_size(sources)};
    Layers destination;
    for (int i = 0; i < layers.target_count; ++i) {
      layers.targets[i] = load_plane(sources[i], loaded_.targets[i], team);
      destination.targets[i] = writable_view(outputs[i]);
    }
    if (!options_.neutral()) {
      layers =
          smoother_.smooth(options_, {.targets = &smoother_.plan_targets(options_, layers, true)},
                           layers, destination);
    }
    for (int i = 0; i < layers.target_count; ++i) store_plane(layers.targets[i], outputs[i], team);
    sources = sources.subspan(layers.target_count);
    outputs = outputs.subspan(layers.target_count);
  }
}

LayerPlans Filter::plan_frame(const Frame& frame) {
  const Layers shape = layer_shapes(frame, options_.chroma);
  return {.guide = &smoother_.plan_guide(options_, shape.guide),
          .targets = shape.target_count > 0 ? &smoother_.plan_targets(options_, shape) : nullptr};
}

void Filter::filter_frame(const Frame& frame) {
  validate(frame);
  if (options_.neutral()) return;
  const LayerPlans plans = plan_frame(frame);
  const Layers loaded = load_layers(frame, options_.chroma, loaded_, smoother_.team());
  const Layers result = smoother_.smooth(options_, plans, loaded, writable_layers(frame));
  store_layers(loaded, result, frame, smoother_.team());
}

void Filter::filter_regions(const Frame& frame, std::span<const Rect> regions, int feather) {
  validate(frame);
  require_in_range("the feather", feather, 0, kMaxFeather);
  const Rect whole{0, 0, frame.width(), frame.height()};
  regions_.clear();
  for (const Rect& region : regions) {
    if (!region.clipped_to(whole).empty()) regions_.push_back(region.clipped_to(whole));
  }
  if (options_.neutral() || regions_.empty()) return;

  // On the frame's own lattice, a region that moves does not make its pixels shimmer.
  const LayerPlans plans = plan_frame(frame);
  const int subsampling = 1 << std::max(frame.chroma.x.shift, frame.chroma.y.shift);
  int context = plans.guide->footprint().reach;
  int grid = std::lcm(plans.guide->footprint().alignment, subsampling);
  if (plans.targets != nullptr) {
    context = std::max(context, (plans.targets->footprint().reach + 1) * subsampling);
    grid = std::lcm(grid, plans.targets->footprint().alignment * subsampling);
  }
  find_work_areas(regions_, whole, feather + context * options_.iterations, grid, areas_);

  Team& team = smoother_.team();
  for (const Rect& area : areas_) {
    const Frame part = frame.cropped(area);
    const Layers loaded = load_layers(part, options_.chroma, loaded_, team);
    const Layers result = smoother_.smooth(options_, plans, loaded);
    fade_outside_regions(regions_, feather, area, loaded, result, team);
    store_layers(loaded, result, part, team);
  }
}

void Filter::prepare(const Plane& source, std::size_t budget) {
  validate(source, "the source");
  prepared_.emplace(source, budget, smoother_.team());
}

void Filter::filter_prepared(const Plane& output) {
  if (!prepared_) throw Error(ErrorKind::kInvalidArgument, "no picture has been prepared");
  const Image& image = prepared_->image();
  validate(output, "the output");
  require(output.width == image.width && output.height == image.height &&
              output.type == image.type && output.max_value() == image.max_value,
          "the output differs from the prepared picture in size, sample type or bit depth");
  if (options_.neutral()) return filter_image(image, output);

  const Channel channel{image, output_for(image, writable_view(output), loaded_.guide), image,
                        static_cast<float>(options_.amount)};
  if (prepared_->filter(options_, channel, smoother_.team())) {
    store_plane(channel.output, output, smoother_.team());
  } else {
    filter_image(image, output);
  }
}

}  // namespace fbl
