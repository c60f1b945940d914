// Filter's calls that take a Guide.

#include <algorithm>
#include <limits>

#include "base/error.h"
#include "effects/filter.h"
#include "pixels/enlarge.h"
#include "pixels/plane_io.h"

namespace fbl {
namespace {

bool same_size(const Plane& a, const Plane& b) {
  return a.width == b.width && a.height == b.height;
}

// The options for the guide's first channel. Throws unless they and the guide suit each other.
Options options_for(const Guide& guide, Options options) {
  require_in_range("the number of channels", guide.count, 1, kMaxGuides);
  for (int i = 0; i < guide.count; ++i) {
    validate(guide.channels[i], guide.count == 1 ? "the guide" : "a channel");
    require_same_size(guide.channels[i], "a channel", guide.channels[0], "the first");
    require_in_range<double>("a channel's sigma", guide.sigmas[i], 0,
                             std::numeric_limits<float>::max());
  }
  if (guide.weights) validate(*guide.weights, "the plane of weights");
  if (guide.sigmas[0] > 0) options.sigma_range = guide.sigmas[0];
  if (guide.count == 1) return options;
  require(options.spatial_kernel.shape() == KernelShape::kGaussian &&
              options.range_kernel.shape() == KernelShape::kGaussian,
          "several channels need Gaussian kernels");
  return options.for_colour();
}

void validate_source(const Guide& guide, const Plane& source, const Plane& output) {
  const Plane& first = guide.channels[0];
  validate(source, "the source");
  validate(output, "the output");
  // One that is larger both ways has most likely changed places with the guide.
  require(source.width <= first.width || source.height <= first.height, "a source is ",
          source.width, "x", source.height, ", which is larger than the guide's ", first.width, "x",
          first.height);
  require_same_size(output, "an output", first, "the guide");
  require_same_samples(source, "the source", output, "the output");
  if (guide.weights && !same_size(*guide.weights, first))
    require_same_size(*guide.weights, "the plane of weights", source, "a source");
}

// How many of the sources one pass takes. Floats go alone, so that a NaN in one hides no pixel of
// another.
int batch_size(std::span<const Plane> sources) {
  const auto apart = [&](const Plane& plane) {
    return plane.type == SampleType::kF32 || !same_size(plane, sources[0]);
  };
  return static_cast<int>(std::clamp<std::ptrdiff_t>(
      std::ranges::find_if(sources, apart) - sources.begin(), 1, kMaxTargets));
}

}  // namespace

Layers Filter::load_guide(const Guide& guide) {
  Team& team = smoother_.team();
  Layers layers{.guide = load_plane(guide.channels[0], loaded_.guide, team),
                .colours = {.count = guide.count - 1}};
  for (int i = 1; i < guide.count; ++i) {
    layers.colours.images[i - 1] = load_plane(guide.channels[i], loaded_.colours[i - 1], team);
    layers.colours.sigmas[i - 1] = guide.sigmas[i] > 0 ? guide.sigmas[i] : options_.sigma_range;
  }
  if (guide.weights) {
    const Image weights = load_plane(*guide.weights, loaded_.weights, team);
    require(weights.finite, "a weight is NaN or infinite");
    require(weights.low >= 0, "a weight is ", weights.low, " but none may be negative");
    layers.weighted = weights.low < weights.high || weights.high == 0;
    layers.faint_weights = layers.weighted;
    if (layers.weighted) layers.weights = weights;
  }
  return layers;
}

void Filter::fill_guide(Layers& layers, double sigma_spatial, HoleFiller::Which which) {
  const auto fill = [&](Image& image, ImageBuffer& buffer) {
    image = holes_.fill(image, layers.weights, sigma_spatial, which, buffer, smoother_.team());
  };
  fill(layers.guide, filled_.guide);
  for (int i = 0; i < layers.colours.count; ++i) fill(layers.colours.images[i], filled_.colours[i]);
}

void Filter::filter_colour(const Guide& picture, std::span<const Plane> outputs) {
  const Options options = options_for(picture, options_);
  require(std::ssize(outputs) == picture.count, "there are ", picture.count, " channels but ",
          outputs.size(), " outputs");
  for (int i = 0; i < picture.count; ++i) validate_source(picture, picture.channels[i], outputs[i]);

  Layers layers = load_guide(picture);
  Layers destination{.guide = writable_view(outputs[0])};
  for (int i = 1; i < picture.count; ++i)
    destination.colours.images[i - 1] = writable_view(outputs[i]);
  if (!options.neutral_in_time()) {
    fill_guide(layers, options.sigma_spatial, HoleFiller::Which::kAll);
    layers = sequence_.smooth(smoother_, options, {.guide = &smoother_.plan_guide(options, layers)},
                              layers, destination);
  }
  for (int i = 0; i < picture.count; ++i)
    store_plane(i == 0 ? layers.guide : layers.colours.images[i - 1], outputs[i], smoother_.team());
}

void Filter::filter_guided(const Guide& guide, std::span<const Plane> sources,
                           std::span<const Plane> outputs) {
  const Options options = options_for(guide, options_);
  require(!sources.empty(), "joint filtering needs at least one source");
  require(sources.size() == outputs.size(), "there are ", sources.size(), " sources but ",
          outputs.size(), " outputs");
  for (std::size_t i = 0; i < sources.size(); ++i) validate_source(guide, sources[i], outputs[i]);

  const Layers layers = load_guide(guide);
  while (!sources.empty()) {
    const int count = batch_size(sources);
    filter_batch(options, layers, sources.first(count), outputs);
    sources = sources.subspan(count);
    outputs = outputs.subspan(count);
  }
}

void Filter::filter_batch(Options options, Layers layers, std::span<const Plane> sources,
                          std::span<const Plane> outputs) {
  Team& team = smoother_.team();
  const int width = layers.guide.width;
  const int height = layers.guide.height;
  const bool smaller = !same_size(sources[0], outputs[0]);
  layers.target_count = static_cast<int>(sources.size());
  // Along an axis where the sources are the larger, they are averaged down first.
  Image small = shape_of(sources[0]);
  const bool longer = small.width > width || small.height > height;
  small.width = std::min(small.width, width);
  small.height = std::min(small.height, height);
  const auto shrunk = [&](const Image& image, const Image& weights, SampleType type,
                          ImageBuffer& buffer) {
    Image shape = image;
    shape.width = small.width;
    shape.height = small.height;
    shape.type = type;
    const Image result = buffer.like(shape);
    shrink(image, weights, result, team);
    return result;
  };
  const bool own_weights =
      layers.weights.width == sources[0].width && layers.weights.height == sources[0].height;
  const Image source_weights = own_weights ? layers.weights : Image{};
  if (longer && own_weights)
    layers.weights = shrunk(source_weights, {}, SampleType::kF32, shrunk_.weights);
  Layers destination;
  for (int i = 0; i < layers.target_count; ++i) {
    Image& target = layers.targets[i] = load_plane(sources[i], loaded_.targets[i], team);
    if (longer) target = shrunk(target, source_weights, target.type, shrunk_.targets[i]);
    if (smaller) target = enlarge(target, width, height, enlarged_.targets[i], team);
    destination.targets[i] = writable_view(outputs[i]);
  }
  if (!options.neutral()) {
    if (smaller) {
      // A window that does not reach the next sample would leave blocks.
      const double scale = std::max(1.0 * width / small.width, 1.0 * height / small.height);
      options.sigma_spatial =
          std::max(options.sigma_spatial, std::min(scale, Options::kMaxSigmaSpatial));
      layers.weights =
          enlargement_weights(small, layers.guide, layers.weights, enlarged_.weights, team);
      layers.weighted = layers.faint_weights = true;
    }
    fill_guide(layers, options.sigma_spatial, HoleFiller::Which::kNotFinite);
    for (int i = 0; i < layers.target_count; ++i) {
      layers.targets[i] = holes_.fill(layers.targets[i], layers.weights, options.sigma_spatial,
                                      HoleFiller::Which::kNotFinite, filled_.targets[i], team);
    }
    layers = smoother_.smooth(
        options, {.targets = &smoother_.plan_targets(options, layers, TargetKind::kAny)}, layers,
        destination);
  }
  for (int i = 0; i < layers.target_count; ++i) store_plane(layers.targets[i], outputs[i], team);
}

}  // namespace fbl
