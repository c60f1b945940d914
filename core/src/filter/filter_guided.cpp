// Filter's calls that take a Guide.

#include <algorithm>
#include <limits>

#include "base/error.h"
#include "filter/filter.h"
#include "filter/upsampling.h"
#include "image/io/plane_io.h"
#include "image/resample.h"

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
  require(guide.count == 1 || (options.spatial_kernel.shape() == KernelShape::kGaussian &&
                               options.range_kernel.shape() == KernelShape::kGaussian),
          "several channels need Gaussian kernels");
  return options;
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

// Whether most neighbours are equal, judged by a sparse grid of them.
bool is_mask(const Image& image) {
  constexpr int kSamplesPerSide = 32;
  constexpr double kLeastShare = 0.8;
  int equal = 0;
  for (int i = 0; i < kSamplesPerSide * kSamplesPerSide; ++i) {
    const int x = (2 * (i % kSamplesPerSide) + 1) * image.width / (2 * kSamplesPerSide);
    const int y = (2 * (i / kSamplesPerSide) + 1) * image.height / (2 * kSamplesPerSide);
    equal += image.sample(x, y) == image.sample(std::max(x - 1, 0), std::max(y - 1, 0)) ? 1 : 0;
  }
  return equal >= kLeastShare * kSamplesPerSide * kSamplesPerSide;
}

// How many of the sources one pass takes. Floats go alone, so that a NaN in one hides no pixel of
// another.
int batch_size(std::span<const Plane> sources, const ChannelList& guides) {
  // Upsampling filters the weights too.
  const bool upsamples =
      sources[0].width < guides[0].image.width || sources[0].height < guides[0].image.height;
  const int most = kMaxTargets - (upsamples && guides.has_holes() ? 1 : 0);
  const auto apart = [&](const Plane& plane) {
    return plane.type == SampleType::kF32 || !same_size(plane, sources[0]);
  };
  return static_cast<int>(
      std::clamp<std::ptrdiff_t>(std::ranges::find_if(sources, apart) - sources.begin(), 1, most));
}

// Stores the last channels, one in each output.
void store_last(const ChannelList& channels, std::span<const Plane> outputs,
                ThreadPool& thread_pool) {
  ChannelImages images;
  std::ranges::transform(std::span(channels).last(outputs.size()), images.begin(), &Channel::image);
  store_planes(images, outputs, thread_pool);
}

}  // namespace

ChannelList Filter::load_guide(const Guide& guide, Role role) {
  ThreadPool& thread_pool = smoother_.thread_pool();
  ChannelImages images;
  load_planes(std::span(guide.channels).first(guide.count), loaded_.images, images, thread_pool);
  ChannelList channels;
  for (int i = 0; i < guide.count; ++i)
    channels.push_back(
        {images[i], role, guide.sigmas[i] > 0 ? guide.sigmas[i] : options_.sigma_range});
  if (!guide.weights) return channels;
  const Image weights = load_plane(*guide.weights, loaded_.weights, thread_pool);
  require(weights.finite, "a weight is NaN or infinite");
  require(weights.low >= 0, "a weight is ", weights.low, " but none may be negative");
  if (weights.low < weights.high || weights.high == 0) {
    channels.weighting = Weighting::kConfidence;
    channels.weights = weights;
  }
  return channels;
}

void Filter::fill_holes(ChannelList& channels, double sigma_spatial, HoleFiller::Which which) {
  for (int i = 0; i < channels.size(); ++i) {
    channels[i].image = holes_.fill(channels[i].image, channels.weights, sigma_spatial, which,
                                    filled_.images[i], smoother_.thread_pool());
  }
}

void Filter::filter_colour(const Guide& picture, std::span<const Plane> outputs) {
  const Options options = options_for(picture, options_);
  require(std::ssize(outputs) == picture.count, "there are ", picture.count, " channels but ",
          outputs.size(), " outputs");
  for (int i = 0; i < picture.count; ++i) validate_source(picture, picture.channels[i], outputs[i]);

  ChannelList channels = load_guide(picture, Role::kJoint);
  ChannelImages destination{};
  std::ranges::transform(outputs, destination.begin(), writable_view);
  noise_level_ = 0;
  if (!options.neutral_in_time()) {
    // In time alone, a hole that has no history still needs a level.
    fill_holes(channels, std::max(options.sigma_spatial, options.sigma_temporal > 0 ? 1.0 : 0),
               HoleFiller::Which::kAll);
    channels = sequence_.smooth(smoother_, options, smoother_.plan(options, channels), channels,
                                destination, 0, &loaded_);
    noise_level_ = sequence_.noise_level();
  }
  store_last(channels, outputs, smoother_.thread_pool());
}

void Filter::filter_guided(const Guide& guide, std::span<const Plane> sources,
                           std::span<const Plane> outputs) {
  const Options options = options_for(guide, options_);
  require(options.denoise == 0, "denoise cannot be used with a guide");
  require(options.keep_texture == 0, "keep_texture cannot be used with a guide");
  noise_level_ = 0;
  require(!sources.empty(), "joint filtering needs at least one source");
  require(sources.size() == outputs.size(), "there are ", sources.size(), " sources but ",
          outputs.size(), " outputs");
  for (std::size_t i = 0; i < sources.size(); ++i) validate_source(guide, sources[i], outputs[i]);

  const ChannelList channels = load_guide(guide, Role::kGuide);
  while (!sources.empty()) {
    const int count = batch_size(sources, channels);
    filter_batch(options, channels, sources.first(count), outputs.first(count));
    sources = sources.subspan(count);
    outputs = outputs.subspan(count);
  }
}

// Averages every channel, and the weights, down to one size.
ChannelList Filter::downsample(ChannelList channels, int width, int height) {
  ThreadPool& thread_pool = smoother_.thread_pool();
  const Image weights = channels.weights;
  for (int i = 0; i < channels.size(); ++i) {
    Image& image = channels[i].image;
    const bool has_weights = weights.width == image.width && weights.height == image.height;
    image = resize(image, width, height, resized_.images[i], thread_pool,
                   has_weights ? weights : Image{});
  }
  if (channels.weighted() && (weights.width != width || weights.height != height)) {
    // In floats, because the mean of weights of 0 and 1 would be rounded.
    const Image means = resized_.weights.like({.width = width,
                                               .height = height,
                                               .type = SampleType::kF32,
                                               .low = weights.low,
                                               .high = weights.high});
    channels.weights = resample(weights, {.fit = true}, means, thread_pool);
  }
  return channels;
}

// The sources have one size. They are filtered at that size or the guide's, whichever is smaller
// along each axis, and then upsampled.
void Filter::filter_batch(const Options& options, const ChannelList& guides,
                          std::span<const Plane> sources, std::span<const Plane> outputs) {
  ThreadPool& thread_pool = smoother_.thread_pool();
  const Image& guide = guides[0].image;
  const int first = guides.size();
  ChannelList channels = guides;
  for (const Plane& source : sources)
    channels.push_back(
        {load_plane(source, loaded_.images[channels.size()], thread_pool), Role::kTarget});
  if (options.neutral()) {
    for (int i = first; i < channels.size(); ++i)
      channels[i].image =
          resize(channels[i].image, guide.width, guide.height, resized_.images[i], thread_pool);
    return store_last(channels, outputs, thread_pool);
  }

  const int width = std::min(sources[0].width, guide.width);
  const int height = std::min(sources[0].height, guide.height);
  channels = downsample(channels, width, height);
  for (int i = first; i < channels.size(); ++i) channels[i].mask = is_mask(channels[i].image);
  if (width < guide.width || height < guide.height)
    return filter_and_upsample(options, guides, channels, outputs);

  ChannelImages destination{};
  std::ranges::transform(outputs, destination.begin() + first, writable_view);
  fill_holes(channels, options.sigma_spatial, HoleFiller::Which::kNotFinite);
  channels = smoother_.smooth(options, smoother_.plan(options, channels), channels, destination);
  store_last(channels, outputs, thread_pool);
}

void Filter::filter_and_upsample(const Options& options, const ChannelList& guides,
                                 ChannelList small, std::span<const Plane> outputs) {
  ThreadPool& thread_pool = smoother_.thread_pool();
  const Options for_samples = Upsampling::options_for_samples(options, small, guides[0].image);
  fill_holes(small, for_samples.sigma_spatial * std::max(for_samples.sigma_aspect, 1.0),
             HoleFiller::Which::kNotFinite);
  // Filtered like the sources, the weights stay 0 exactly in the holes that were not filled.
  if (small.has_holes()) small.push_back({small.weights, Role::kTarget});
  const ChannelList filtered =
      smoother_.smooth(for_samples, smoother_.plan(for_samples, small), small);

  const int first = guides.size();
  Upsampling images{.guides = guides, .filtered = {}, .source = {}, .output = {}};
  images.guides.weighting = Weighting::kNone;
  for (int i = 0; i <= first; ++i) images.filtered.push_back(filtered[i]);
  if (small.has_holes()) {
    images.filtered.weighting = Weighting::kConfidence;
    images.filtered.weights = filtered[filtered.size() - 1].image;
  }
  for (int i = 0; i < std::ssize(outputs); ++i) {
    images.filtered[first] = filtered[first + i];
    images.source = small[first + i].image;
    images.output = writable_view(outputs[i]);
    if (images.output.data == nullptr) images.output = upsampled_.like(shape_of(outputs[i]));
    upsample(images, options, thread_pool);
    store_plane(images.output, outputs[i], thread_pool);
  }
}

}  // namespace fbl
