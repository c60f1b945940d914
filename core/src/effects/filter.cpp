// Filter's calls for one plane.

#include "effects/filter.h"

#include "base/error.h"
#include "pixels/plane_io.h"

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
  filter_image(load_plane(source, loaded_.guide, smoother_.team()), output);
}

void Filter::filter_image(const Image& image, const Plane& output) {
  Layers result{.guide = image};
  if (!options_.neutral()) {
    result = smoother_.smooth(options_, {.guide = &smoother_.plan_guide(options_, result)}, result,
                              {.guide = writable_view(output)});
  }
  store_plane(result.guide, output, smoother_.team());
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
