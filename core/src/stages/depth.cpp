#include "stages/depth.h"

#include <algorithm>

#include "stages/bilateral.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/depth.cpp"
#include <hwy/foreach_target.h>

#include "image/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

void keep_measured(Strip& strip, const Image& weights, const Image& measured,
                   const Image& estimated, const ImageStrip& output) {
  auto* known = strip.scratch.take<float>(output.width);
  for_sample_type(output.type, [&]<typename T>(T) HWY_ATTR {
    for (int y = output.top; y < output.bottom; ++y) {
      load_row(weights, 0, y, output.width, known);
      store_row(output.row<T>(y), output.width,
                [=, own = measured.row<T>(y), other = estimated.row<T>(y)](int x) HWY_ATTR {
                  return hn::IfThenElse(at(known, x) > all(0), load_floats(own + x),
                                        load_floats(other + x));
                });
    }
  });
}

// `reached` is the weights after the filter that filled the holes.
void weigh_estimates(Strip& strip, const Image& weights, const Image& reached,
                     const ImageStrip& output) {
  constexpr float kWeightOfEstimate = 0.03F;  // More lets a wrong estimate pull its neighbours.
  auto* own = strip.scratch.take<float>(output.width);
  auto* around = strip.scratch.take<float>(output.width);
  fill_rows(std::array{output}, [&](int y) HWY_ATTR {
    load_row(weights, 0, y, output.width, own);
    load_row(reached, 0, y, output.width, around);
    return [=](int x, Floats* out) HWY_ATTR {
      out[0] =
          hn::IfThenElse(at(own, x) > all(0), at(own, x), at(around, x) * all(kWeightOfEstimate));
    };
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(keep_measured);
HWY_EXPORT(weigh_estimates);

PictureRef fill_depth(Builder& builder, const PictureRef& picture, const Options& options) {
  // These gave the least error on Middlebury's Aloe, with holes of several kinds.
  constexpr double kShareOfRangeSigma = 0.6;
  constexpr double kNearSigma = 0.9;  // In samples.
  constexpr double kSnapSigma = 1.5;
  constexpr double kSnapDepthFactor = 5;
  if (!picture.has_missing) return picture;
  const int depth = picture.size() - 1;
  const auto filled_from = [&](const PictureRef& estimated) {
    ImageRef output = builder.image(picture.image(depth)->like());
    builder.add_kernel("depth filling", FBL_DISPATCH(keep_measured), reads(picture.weights),
                       reads(picture.image(depth)), reads(estimated.image(depth)), writes(output));
    return output;
  };
  Options far = options;
  far.iterations = 1;
  far.amount = 1;
  PictureRef strict = picture;
  for (int c = 0; c < depth; ++c)
    strict[c].sigma = kShareOfRangeSigma * options.range_sigma_of(picture[c]);
  PictureRef with_weights = strict;
  with_weights.push_back({picture.weights, Role::kTarget});
  const PictureRef first = bilateral_filter(builder, with_weights, far);

  strict[depth].image = filled_from(first);
  ImageSpec weights = picture.weights->like();
  weights.type = SampleType::kF32;
  strict.weights = builder.image(weights);
  builder.add_kernel("depth filling", FBL_DISPATCH(weigh_estimates), reads(picture.weights),
                     reads(first.image(depth + 1)), writes(strict.weights));
  Options near = far;
  near.sigma_spatial = std::min(far.sigma_spatial, kNearSigma);
  near.sigma_aspect = 1;

  PictureRef result = picture;
  result[depth].image = filled_from(bilateral_filter(builder, strict, near));
  result.weights = strict.weights;

  // An estimate between two surfaces is too far from both for the usual sigma to draw it to either.
  near.sigma_spatial = std::min(far.sigma_spatial, kSnapSigma);
  near.sigma_depth *= kSnapDepthFactor;
  result[depth].image = filled_from(filter_depth(builder, result, near));
  return result;
}

PictureRef with_depth_as_guide(const PictureRef& guides, ImageRef depth, const Options& options) {
  constexpr double kWiderRangeSigma =
      2;  // With less, a guide's pattern shows on a slanted surface.
  PictureRef result{{}, {}, guides.weighting, guides.weights, nullptr, guides.has_missing};
  for (int c = 0; c < std::min(count_roles(guides, is_guide), kMaxGuides - 1); ++c)
    result.push_back(
        {guides.image(c), Role::kGuide, kWiderRangeSigma * options.range_sigma_of(guides[c])});
  const int white = depth->range->max_value;
  result.push_back({depth, Role::kGuide, options.sigma_depth * (white > 0 ? 255.0 / white : 1)});
  return result;
}

PictureRef filter_depth(Builder& builder, const PictureRef& picture, const Options& options) {
  const int depth = picture.size() - 1;
  PictureRef joint = with_depth_as_guide(picture, picture.image(depth), options);
  joint[joint.size() - 1].role = Role::kJoint;
  PictureRef result = picture;
  result[depth].image = bilateral_filter(builder, joint, options).image(joint.size() - 1);
  return result;
}

}  // namespace fbl
#endif
