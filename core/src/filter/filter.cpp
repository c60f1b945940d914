// Filter's calls for one plane.

#include "filter/filter.h"

#include "base/error.h"
#include "image/io/plane_io.h"

namespace fbl {

void Filter::set_options(const Options& options) {
  validate(options);
  options_ = options;
}

void Filter::filter_plane(const Plane& source, const Plane& output) {
  validate(source, "the source");
  validate(output, "the output");
  require_same_size(source, "the source", output, "the output");
  require_same_samples(source, "the source", output, "the output");
  filter_image(load_plane(source, loaded_.images[0], smoother_.thread_pool()), output, nullptr);
}

void Filter::filter_image(const Image& image, const Plane& output, Planner* own_planner) {
  ChannelList channels{{image}};
  noise_level_ = 0;
  if (!options_.neutral() && (options_.denoise > 0 || options_.keep_texture > 0)) {
    Options timeless = options_;
    timeless.sigma_temporal = 0;
    channels = still_.smooth(smoother_, timeless, smoother_.plan(timeless, channels), channels,
                             {writable_view(output)});
    noise_level_ = still_.noise_level();
  } else if (!options_.neutral()) {
    const Plans plans = own_planner == nullptr
                            ? smoother_.plan(options_, channels)
                            : Plans{&own_planner->plan(PassSpec::make(options_, channels))};
    channels = smoother_.smooth(options_, plans, channels, {writable_view(output)});
  }
  store_plane(channels[0].image, output, smoother_.thread_pool());
}

Filter::PreparedPicture::PreparedPicture(const Plane& plane, std::size_t budget,
                                         ThreadPool& thread_pool)
    : image(load_plane(plane, buffer, thread_pool)), cells(image, budget) {}

void Filter::prepare(const Plane& source, std::size_t budget) {
  validate(source, "the source");
  prepared_.reset();
  prepared_ = std::make_unique<PreparedPicture>(source, budget, smoother_.thread_pool());
}

void Filter::filter_prepared(const Plane& output) {
  if (!prepared_) throw Error(ErrorKind::kInvalidArgument, "no picture has been prepared");
  const Image& image = prepared_->image;
  validate(output, "the output");
  require(output.width == image.width && output.height == image.height &&
              output.type == image.type && output.max_value() == image.max_value,
          "the output differs from the prepared picture in size, sample type or bit depth");
  filter_image(image, output, &prepared_->planner);
}

}  // namespace fbl
