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
  filter_image(load_plane(source, loaded_.images[0], smoother_.team()), output);
}

void Filter::filter_image(const Image& image, const Plane& output) {
  ChannelList channels{{image}};
  if (!options_.neutral())
    channels = smoother_.smooth(options_, smoother_.plan(options_, channels), channels,
                                {writable_view(output)});
  store_plane(channels[0].image, output, smoother_.team());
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

  const Output written{image, output_for(image, writable_view(output), loaded_.images[0]), image,
                       static_cast<float>(options_.amount)};
  if (prepared_->filter(options_, written, smoother_.team())) {
    store_plane(written.image, output, smoother_.team());
  } else {
    filter_image(image, output);
  }
}

}  // namespace fbl
