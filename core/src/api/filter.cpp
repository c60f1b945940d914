#include "api/filter.h"

#include <algorithm>
#include <limits>

#include "base/error.h"
#include "base/simd_target.h"
#include "stages/io/bounds.h"

namespace fbl {
namespace {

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
  if (guide.weights.data != nullptr &&
      (guide.weights.width != first.width || guide.weights.height != first.height))
    require_same_size(guide.weights, "the plane of weights", source, "a source");
}

bool has_gaussian_kernels(const Options& options) {
  return options.spatial_kernel.shape() == KernelShape::kGaussian &&
         options.range_kernel.shape() == KernelShape::kGaussian;
}

void validate(const Guide& guide, const Options& options) {
  require_in_range("the number of channels", guide.count, 1, kMaxGuides);
  for (int i = 0; i < guide.count; ++i) {
    validate(guide.channels[i], guide.count == 1 ? "the guide" : "a channel");
    require_same_size(guide.channels[i], "a channel", guide.channels[0], "the first");
    require_in_range<double>("a channel's sigma", guide.sigmas[i], 0,
                             std::numeric_limits<float>::max());
  }
  if (guide.weights.data != nullptr) validate(guide.weights, "the plane of weights");
  require(guide.count == 1 || has_gaussian_kernels(options),
          "several channels need Gaussian kernels");
}

Options with_sigma_of(const Guide& guide, Options options) {
  if (guide.sigmas[0] > 0) options.sigma_range = guide.sigmas[0];
  return options;
}

Options for_single_picture(Options options) {
  options.sigma_temporal = 0;
  options.brighten = 0;
  return options;
}

}  // namespace

template <typename Job>
void Filter::run(Pipeline<Job>& pipeline, const Job& job) {
  noise_level_ = 0;
  last_graph_ = nullptr;
  last_graph_ = &pipeline.graph_for(job);
  if (!job.has_regions()) wanted_ = {job.bounds()};
  pipeline.run(executor_, wanted_);
}

// Empties `shared`, which no longer holds once the frame is filtered. Returns a copy for stages to
// refer to, or null if they must measure by themselves.
const Measurements* Filter::take_measurements(Measurements* shared, const Frame& frame,
                                              double sigma_temporal) {
  if (shared == nullptr) return nullptr;
  given_ = std::exchange(*shared, {});
  return given_.suffice_for(frame, sigma_temporal) ? &given_ : nullptr;
}

// An alpha that is the same everywhere has no effect as a weight.
Frame Filter::without_uniform_alpha(Frame frame) {
  if (frame.alpha.data == nullptr) return frame;
  const SampleRange alpha = measure_bounds(frame.alpha, thread_pool());
  if (alpha.low == alpha.high) frame.alpha = {};
  return frame;
}

// Fills in the sigmas, checks the weights, and drops them if they are all the same.
Guide Filter::checked_guide(Guide guide) {
  std::ranges::replace(guide.sigmas, 0, options_.sigma_range);
  if (guide.weights.data == nullptr) return guide;
  const SampleRange weights = measure_bounds(guide.weights, thread_pool());
  require(weights.finite, "a weight is NaN or infinite");
  require(weights.low >= 0, "a weight is ", weights.low, " but none may be negative");
  guide.has_missing = weights.low == 0;
  if (weights.low == weights.high && !guide.has_missing) guide.weights = {};
  return guide;
}

void Filter::set_options(const Options& options) {
  validate(options);
  options_ = options;
}

void Filter::filter_plane(const Plane& source, const Plane& output) {
  validate(source, "the source");
  validate(output, "the output");
  require_same_size(source, "the source", output, "the output");
  require_same_samples(source, "the source", output, "the output");
  run(planes_, {checked_guide({.channels = {source}}),
                {output},
                for_single_picture(options_),
                &noise_level_});
}

void Filter::filter_colour(const Guide& picture, std::span<const Plane> outputs) {
  validate(picture, options_);
  require(std::ssize(outputs) == picture.count, "there are ", picture.count, " channels but ",
          outputs.size(), " outputs");
  for (int i = 0; i < picture.count; ++i) validate_source(picture, picture.channels[i], outputs[i]);
  SmoothPictureJob job{checked_guide(picture), {}, with_sigma_of(picture, options_), &noise_level_};
  job.options.brighten = 0;
  std::ranges::copy(outputs, job.outputs.begin());
  run(pictures_, job);
}

void Filter::filter_guided(const Guide& guide, std::span<const Plane> sources,
                           std::span<const Plane> outputs) {
  validate(guide, options_);
  require(options_.denoise == 0, "denoise cannot be used with a guide");
  require(options_.keep_texture == 0, "keep_texture cannot be used with a guide");
  require(!sources.empty(), "joint filtering needs at least one source");
  require(sources.size() == outputs.size(), "there are ", sources.size(), " sources but ",
          outputs.size(), " outputs");
  for (std::size_t i = 0; i < sources.size(); ++i) validate_source(guide, sources[i], outputs[i]);
  require(options_.sigma_depth == 0 || has_gaussian_kernels(options_),
          "sigma_depth needs Gaussian kernels");
  run_joint(guide, sources, outputs);
}

void Filter::filter_guided_by_frame(const Frame& frame, const Plane& source, const Plane& weights,
                                    const Plane& output) {
  validate(frame);
  validate(source, "the source");
  validate(output, "the output");
  require_same_size(output, "the output", frame.planes[0], "the guide");
  require_same_samples(source, "the source", output, "the output");
  Guide guide{.channels = frame.planes, .count = frame.plane_count(), .weights = weights};
  if (frame.model == ColorModel::kYuv) {
    guide.sigmas = {0, options_.sigma_color, options_.sigma_color};
    guide.count = options_.sigma_color > 0 ? kMaxGuides : 1;
    guide.chroma = frame.chroma;
  }
  run_joint(guide, {&source, 1}, {&output, 1});
}

void Filter::run_joint(const Guide& guide, std::span<const Plane> sources,
                       std::span<const Plane> outputs) {
  joint_job_.guide = checked_guide(guide);
  joint_job_.sources.assign(sources.begin(), sources.end());
  joint_job_.outputs.assign(outputs.begin(), outputs.end());
  joint_job_.options = with_sigma_of(guide, options_);
  if (!options_.guided_in_time) joint_job_.options.sigma_temporal = 0;
  run(joints_, joint_job_);
}

void Filter::filter_frame(const Frame& frame, Measurements* shared) {
  validate(frame);
  noise_level_ = 0;
  if (options_.neutral_for_frames()) return;
  published_ = {};
  run(frames_[frame.parity], {.frame = without_uniform_alpha(frame),
                              .options = options_,
                              .noise_level = &noise_level_,
                              .given = take_measurements(shared, frame, options_.sigma_temporal),
                              .published = shared != nullptr ? &published_ : nullptr});
  if (shared != nullptr) *shared = published_;
}

void Filter::filter_regions(const Frame& frame, std::span<const Region> regions, int feather,
                            Measurements* shared) {
  validate(frame);
  require_in_range("the feather", feather, 0, Regions::kMaxFeather);
  noise_level_ = 0;
  regions_.clear();
  wanted_.clear();
  for (Region region : regions) {
    region.area = region.area.clipped_to(frame.bounds());
    if (region.area.empty()) continue;
    regions_.push_back(region);
    wanted_.push_back(region.area.grown(feather).clipped_to(frame.bounds()));
  }
  if (options_.neutral_for_frames() || (regions_.empty() && options_.sigma_temporal == 0)) return;
  run(frames_[frame.parity], {.frame = without_uniform_alpha(frame),
                              .options = options_,
                              .noise_level = &noise_level_,
                              .regions = Regions{regions_, feather},
                              .given = take_measurements(shared, frame, options_.sigma_temporal)});
}

void Filter::draw_cartoon(const Frame& frame, const CartoonOptions& options, Measurements* shared) {
  validate(options);
  validate(frame);
  noise_level_ = 0;
  if (options.neutral()) return;
  run(cartoons_[frame.parity], {without_uniform_alpha(frame), options, &noise_level_,
                                take_measurements(shared, frame, options.sigma_temporal)});
}

void Filter::prepare(const Plane& source, std::size_t budget) {
  validate(source, "the source");
  last_graph_ = nullptr;
  prepared_.reset();
  auto prepared = std::make_unique<PreparedPicture>();
  const BoundedImage copy{padded_image(view_of(source), prepared->memory),
                          {.max_value = source.max_value()}};
  prepared->plane = {copy.data, copy.width, copy.height, copy.stride, sample_size(copy.type),
                     copy.type, source.bits};
  Options neutral;
  neutral.amount = 0;
  planes_.graph_for({{.channels = {source}}, {prepared->plane}, neutral});
  planes_.run(executor_, std::array{Rect{0, 0, source.width, source.height}});
  prepared->planner = Planner(&prepared->cells.emplace(copy, budget));
  prepared_ = std::move(prepared);
}

void Filter::filter_prepared(const Plane& output) {
  if (!prepared_) throw Error(ErrorKind::kInvalidArgument, "no picture has been prepared");
  const Plane& picture = prepared_->plane;
  validate(output, "the output");
  require(output.width == picture.width && output.height == picture.height &&
              output.type == picture.type && output.max_value() == picture.max_value(),
          "the output differs from the prepared picture in size, sample type or bit depth");
  run(prepared_->pipeline, {.frame = {.planes = {output}, .luma_source = picture},
                            .options = for_single_picture(options_),
                            .noise_level = &noise_level_,
                            .planner = &prepared_->planner});
}

void Filter::reset_history() {
  for (auto& pipeline : frames_) pipeline.reset();
  for (auto& pipeline : cartoons_) pipeline.reset();
  pictures_.reset();
  joints_.reset();
}

std::string Filter::description() const {
  if (last_graph_ == nullptr) return "";
  return join(last_graph_->description(), "SIMD target ", simd_target(), ", threads ",
              executor_.thread_pool().size());
}

std::vector<StageTime> Filter::stage_times() const {
  return last_graph_ != nullptr ? last_graph_->stage_times() : std::vector<StageTime>();
}

}  // namespace fbl
