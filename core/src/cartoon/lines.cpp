#include "cartoon/lines.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cartoon/lines.cpp"
#include <hwy/foreach_target.h>

#include "image/sheet-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

struct Derivatives {
  Floats slope_squared;
  Floats curvature;  // Across the flow.
};

class Stencil {
 public:
  Stencil(const Image& sheet, int y)
      : above_(clamped_row(sheet, y - 1)),
        row_(clamped_row(sheet, y)),
        below_(clamped_row(sheet, y + 1)) {}

  [[nodiscard]] HWY_INLINE Derivatives derivatives(int x, Floats cosine, Floats sine) const {
    const Floats dx = at(row_, x + 1) - at(row_, x - 1);
    const Floats dy = at(below_, x) - at(above_, x);
    const Floats across = at(row_, x + 1) + at(row_, x - 1);
    const Floats down = at(below_, x) + at(above_, x);
    const Floats twist =
        (at(below_, x + 1) + at(above_, x - 1)) - (at(below_, x - 1) + at(above_, x + 1));
    const Floats round = hn::NegMulAdd(at(row_, x), all(4), across + down);
    return {hn::MulAdd(dx, dx, dy * dy) * all(0.25F),
            hn::NegMulAdd(sine, twist * all(0.5F), hn::MulAdd(cosine, down - across, round)) *
                all(0.5F)};
  }

 private:
  const float* above_;
  const float* row_;
  const float* below_;
};

}  // namespace

void weigh_lines(const CartoonPlan& plan, const Tone& tone, const Planes& planes, const Flow& flow,
                 const Image& evidence, Team& team) {
  const float sigma = plan.luma_blur_sigma;
  const float chroma_blur_sigma = plan.chroma_blur_sigma;
  const float least = plan.threshold + 0.24F * tone.noise;
  const float crowding = plan.crowding;
  const float colour_gain = 0.9F * tone.gain / tone.chroma_gain();
  const bool coloured = planes.count > 1;
  fill_sheets<1>({evidence}, team, [&](int y) HWY_ATTR {
    return [=, luma = Stencil(planes.images[0], y), u = Stencil(planes.images[coloured ? 1 : 0], y),
            v = Stencil(planes.images[coloured ? 2 : 0], y), cosines = flow.cosine.row<float>(y),
            sines = flow.sine.row<float>(y), levels = planes.images[0].row<float>(y),
            roughness = flow.roughness.row<float>(y)](int x, Floats* out) HWY_ATTR {
      const Derivatives dl = luma.derivatives(x, at(cosines, x), at(sines, x));
      Floats response = dl.curvature * all(sigma * sigma);
      if (coloured) {
        const Derivatives du = u.derivatives(x, at(cosines, x), at(sines, x));
        const Derivatives dv = v.derivatives(x, at(cosines, x), at(sines, x));
        // Curvature vanishes in the middle of an edge, so taking it away leaves a thin ridge.
        const Floats flanks = hn::MulAdd(du.curvature, du.curvature, dv.curvature * dv.curvature);
        const Floats ridge =
            hn::Sqrt(du.slope_squared + dv.slope_squared) -
            hn::Sqrt(flanks) * all(1.3F * chroma_blur_sigma * chroma_blur_sigma / sigma);
        const Floats unexplained =
            hn::NegMulAdd(hn::Sqrt(dl.slope_squared), all(1.2F * sigma / chroma_blur_sigma),
                          ridge * all(colour_gain));
        response = hn::MulAdd(hn::ZeroIfNegative(unexplained), all(chroma_blur_sigma), response);
      }
      // The eye sees smaller differences in the shadows.
      const Floats visible = hn::MulAdd(at(levels, x), all(0.6F * least / 255), all(0.7F * least));
      const Floats threshold =
          hn::MulAdd(at(roughness, x) * at(roughness, x), all(crowding), visible);
      const Floats excess = response - threshold;
      out[0] = excess / (hn::Abs(excess) + threshold);
    };
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(weigh_lines);

void find_lines(const CartoonPlan& plan, const Tone& tone, const Planes& planes, const Flow& flow,
                const Image& evidence, Team& team) {
  HWY_DYNAMIC_DISPATCH(weigh_lines)(plan, tone, planes, flow, evidence, team);
}

}  // namespace fbl
#endif
