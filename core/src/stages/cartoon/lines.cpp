#include "stages/cartoon/lines.h"

#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/cartoon/lines.cpp"
#include <hwy/foreach_target.h>

#include "image/resample-inl.h"
#include "stages/cartoon/flow-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

struct Derivatives {
  Floats slope_squared;
  Floats curvature;  // Across the flow.
};

// Finite differences over the 3 x 3 pixels around those of a row.
class Stencil {
 public:
  Stencil(const Image& plane, int y)
      : above_(clamped_row(plane, y - 1)),
        row_(clamped_row(plane, y)),
        below_(clamped_row(plane, y + 1)) {}

  // `isotropic` scales the part of the curvature that does not depend on the flow.
  [[nodiscard]] HWY_INLINE Derivatives derivatives(int x, Floats cosine, Floats sine,
                                                   Floats isotropic) const {
    const Floats dx = at(row_, x + 1) - at(row_, x - 1);
    const Floats dy = at(below_, x) - at(above_, x);
    const Floats across = at(row_, x + 1) + at(row_, x - 1);
    const Floats down = at(below_, x) + at(above_, x);
    const Floats mixed_difference =
        (at(below_, x + 1) + at(above_, x - 1)) - (at(below_, x - 1) + at(above_, x + 1));
    const Floats laplacian = hn::NegMulAdd(at(row_, x), all(4), across + down);
    return {hn::MulAdd(dx, dx, dy * dy) * all(0.25F),
            hn::NegMulAdd(sine, mixed_difference * all(0.5F),
                          hn::MulAdd(cosine, down - across, laplacian * isotropic)) *
                all(0.5F)};
  }

  [[nodiscard]] HWY_INLINE Floats from_grey(int x) const { return hn::Abs(at(row_, x) - all(128)); }

 private:
  const float* above_;
  const float* row_;
  const float* below_;
};

}  // namespace

// `flow` is the parts of a Flow, in their order.
void detect_lines(Strip& strip, const CartoonPlan& plan, const Tone& tone,
                  const ChannelStrips& planes, const std::array<ImageStrip, 3>& flow,
                  const Image& straight_edges, const ImageStrip& evidence) {
  // The share of the noise that flattening and blurring leave, with a margin.
  constexpr float kResidualNoise = 0.28F;
  // A clean picture's texture measures as up to this much noise, which varies as it pans.
  constexpr float kTexture = 1;
  constexpr float kSlopeWeight = 0.6F;  // More makes strong lines as faint as weak ones.
  // A line is bold on a plain ground from this many times the threshold.
  constexpr float kImportant = 11;
  constexpr float kImportantOnPaper = 3;
  // A straight edge has had contrast restored, and should not be bolder for that.
  constexpr float kExtraForStraight = 1.5F;
  constexpr float kFlankWeight = 1.3F;   // This makes a line of colour as wide as one of luma.
  constexpr float kBlotchSlope = 0.35F;  // What denoising leaves of chroma noise, over its sigma.
  constexpr float kColourWeight = 1.1F;
  constexpr float kVivid = 60;             // In a colour this strong, shading is half as visible.
  constexpr float kLumaEdgeWeight = 1.2F;  // An edge in luma has its line already.
  // Without a flow, the curvature is the mean over all directions, which is half an edge's.
  constexpr float kCornerGain = 1.3F;
  // Texture masks a line that has no direction, such as the outline of a leaf, more than an edge.
  constexpr float kMaskingWithoutFlow = 1.9F;
  constexpr float kMaskingOfStraight = 0.72F;
  constexpr float kStraightnessOfCurve = 0.7F;
  const float sigma = plan.luma_blur_sigma;
  const float chroma_blur_sigma = plan.chroma_blur_sigma;

  const float least = plan.threshold * tone.contrast();
  const float bold = (plan.paper ? kImportantOnPaper : kImportant) * least;
  const float shadow_lift = tone.shadow_lift;
  const float noise =
      kResidualNoise * std::max(tone.noise - kTexture, 0.0F) * tone.contrast() / (1 + shadow_lift);
  const float top = 255 * tone.contrast();
  const float texture_masking = plan.texture_masking;
  const float colour_gain = kColourWeight * tone.contrast() * tone.gain / tone.chroma_gain();
  const float blotch_slope = kBlotchSlope * tone.chroma_noise;
  const bool coloured = planes[1].data != nullptr;
  ResampledRows roughness_rows(flow[2], {2, 2}, strip.scratch);
  ResampledRows straight_rows(straight_edges, {2, 2}, strip.scratch);
  fill_rows(std::array{evidence}, [&](int y) HWY_ATTR {
    return [=, luma = Stencil(planes[0], y), u = Stencil(planes[coloured ? 1 : 0], y),
            v = Stencil(planes[coloured ? 2 : 0], y), directions = FlowRow(flow[0], flow[1], y),
            levels = planes[0].row<float>(y), roughness = roughness_rows.row(y),
            straight = straight_rows.row(y)](int x, Floats* out) HWY_ATTR {
      const FlowVector along = directions[x];
      const Floats isotropic = hn::MulAdd(along.certainty, all(1 - kCornerGain), all(kCornerGain));
      const Derivatives dl = luma.derivatives(x, along.cosine, along.sine, isotropic);
      Floats response = dl.curvature * all(sigma * sigma);
      if (coloured) {
        const Derivatives du = u.derivatives(x, along.cosine, along.sine, isotropic);
        const Derivatives dv = v.derivatives(x, along.cosine, along.sine, isotropic);
        // Curvature vanishes in the middle of an edge, so taking it away leaves a thin ridge.
        const Floats flanks = hn::MulAdd(du.curvature, du.curvature, dv.curvature * dv.curvature);
        const Floats ridge =
            hn::Sqrt(du.slope_squared + dv.slope_squared) - all(blotch_slope) -
            hn::Sqrt(flanks) * all(kFlankWeight * chroma_blur_sigma * chroma_blur_sigma / sigma);
        const Floats unexplained = hn::NegMulAdd(
            hn::Sqrt(dl.slope_squared), all(kLumaEdgeWeight * sigma / chroma_blur_sigma),
            ridge * all(colour_gain * kVivid) / (u.from_grey(x) + v.from_grey(x) + all(kVivid)));
        response = hn::MulAdd(hn::ZeroIfNegative(unexplained), all(chroma_blur_sigma), response);
      }
      // The canvas's curve has widened the noise by its slope.
      const Floats root =
          hn::NegMulAdd(at(levels, x), all(shadow_lift / top), all(1 + shadow_lift));
      const Floats local_noise = root * root * all(noise);
      const Floats visible = hn::Sqrt(hn::MulAdd(local_noise, local_noise, all(least * least)));
      const Floats masking =
          hn::MulAdd(hn::Max(at(straight, x), along.certainty * all(kStraightnessOfCurve)),
                     all((kMaskingOfStraight - kMaskingWithoutFlow) * texture_masking),
                     all(kMaskingWithoutFlow * texture_masking));
      const Floats threshold = hn::MulAdd(at(roughness, x) * at(roughness, x), masking, visible);
      const Floats boldness = hn::MulAdd(at(straight, x), all(kExtraForStraight * bold), all(bold));
      const Floats excess = response - threshold;
      // The curvature divided by the slope is the distance from the edge, so lines get sub-pixel
      // positions.
      out[0] = excess / hn::MulAdd(hn::Sqrt(dl.slope_squared), all(kSlopeWeight * sigma),
                                   hn::Abs(excess) + threshold +
                                       hn::IfThenElse(excess > all(0), boldness, all(least)));
    };
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(detect_lines);

ImageRef find_lines(Builder& builder, const CartoonPlan& plan, const Tone& tone,
                    const PictureRef& blurred, const Flow& flow, ImageRef straight_edges) {
  ImageRef evidence = builder.image(plan.canvas());
  builder.add_kernel(
      "line detection", FBL_DISPATCH(detect_lines), std::cref(plan), std::cref(tone),
      reads(blurred, 1),
      std::array{reads(flow.cosine), reads(flow.sine), reads(flow.roughness, Scaling{2, 2})},
      reads(straight_edges, Scaling{2, 2}), writes(evidence));
  return evidence;
}

}  // namespace fbl
#endif
