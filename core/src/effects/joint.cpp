// The joint bilateral filter, and joint bilateral upsampling for a source that is smaller than its
// guide.

#include "effects/joint.h"

#include <algorithm>

#include "stages/bilateral.h"
#include "stages/depth.h"
#include "stages/hole_filling/hole_filling.h"
#include "stages/io/pack.h"
#include "stages/io/unpack.h"
#include "stages/resample.h"
#include "stages/temporal/guided_average.h"
#include "stages/upsampling.h"

namespace fbl {
namespace {

bool is_smaller(const auto& source, const ImageSpec& guide) {
  return source.width < guide.width || source.height < guide.height;
}

// How many of the sources one pass takes. Floats go alone, so that a NaN in one hides no pixel of
// another, and so does depth, which guides itself.
std::size_t batch_size(std::span<const Plane> sources, const PictureRef& guide,
                       const Options& options) {
  if (options.sigma_depth > 0) return 1;
  const bool filters_weights = guide.has_missing && is_smaller(sources[0], *guide.image(0));
  const auto goes_apart = [&](const Plane& plane) {
    return plane.type == SampleType::kF32 || plane.width != sources[0].width ||
           plane.height != sources[0].height;
  };
  return std::clamp<std::size_t>(std::ranges::find_if(sources, goes_apart) - sources.begin(), 1,
                                 kMaxTargets - (filters_weights ? 1 : 0));
}

// Upsampling by the guide alone leaves pixels between two surfaces of one colour. A second pass,
// which that result guides too, moves each to the nearer surface.
PictureRef upsample_depth(Builder& builder, const PictureRef& guide, PictureRef small,
                          PictureRef filtered, const Options& options) {
  ImageRef depth = small.image(guide.size());
  ImageRef smooth_depth = filtered.image(guide.size());
  const auto pass = [&](const PictureRef& large) {
    if (small.has_missing) {
      small.push_back({small.weights, Role::kTarget});
      filtered.push_back({small.weights, Role::kTarget});
    }
    return upsample(builder, large, small, filtered, options).image(0);
  };
  ImageRef estimate = pass(guide);
  small = filtered = with_depth_as_guide(filtered, smooth_depth, options);
  small.push_back({depth, Role::kTarget});
  filtered.push_back({smooth_depth, Role::kTarget});
  PictureRef result;
  result.push_back({pass(with_depth_as_guide(guide, estimate, options))});
  return result;
}

// `picture` is the guide's channels, and then sources of one size.
PictureRef filter_batch(Builder& builder, const PictureRef& guide, PictureRef picture,
                        const Options& options) {
  const ImageSpec& full_size = *guide.image(0);
  const auto resized = [&] {
    return picture.with_images([&](int i) { return resize(builder, picture.image(i), full_size); });
  };
  if (options.neutral_in_time()) return resized();
  picture = shrink_to_common_size(builder, picture);
  if (options.sigma_temporal > 0)
    picture = average_where_guides_are_still(builder, picture, options);
  if (options.neutral()) return resized();

  const bool upsamples = is_smaller(*picture.image(0), full_size);
  const Options own = upsamples ? options_before_upsampling(options, picture, full_size) : options;
  picture = fill_holes(builder, picture, own.sigma_spatial * std::max(own.sigma_aspect, 1.0),
                       FillWhich::kNotFinite);
  if (options.sigma_depth > 0) {
    picture = fill_depth(builder, picture, own);
    const PictureRef filtered = filter_depth(builder, picture, own);
    return upsamples ? upsample_depth(builder, guide, picture, filtered, options) : filtered;
  }
  // Filtered like the sources, the weights stay 0 exactly at the missing pixels that were not
  // filled.
  if (upsamples && picture.has_missing) picture.push_back({picture.weights, Role::kTarget});
  const PictureRef filtered = bilateral_filter(builder, picture, own);
  return upsamples ? upsample(builder, guide, picture, filtered, options) : filtered;
}

}  // namespace

void JointJob::build(Builder& builder) const {
  const PictureRef guides = unpack_picture(builder, guide, Role::kGuide);
  for (std::size_t first = 0, count = 0; first < sources.size(); first += count) {
    count = batch_size(std::span(sources).subspan(first), guides, options);
    PictureRef picture = guides;
    for (const Plane& source : std::span(sources).subspan(first, count))
      picture.push_back({unpack_plane(builder, source, bounds()), Role::kTarget});
    pack_planes(builder, filter_batch(builder, guides, picture, options),
                std::span(outputs).subspan(first, count));
  }
}

}  // namespace fbl
