#include "cartoon/flow.h"

#include "image/blur.h"

#include <cmath>
#include <numbers>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cartoon/flow.cpp"
#include <hwy/foreach_target.h>

#include "image/sheet-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

constexpr hn::Rebind<std::uint8_t, FloatTag> kBytes;

// At half the planes' size: the structure tensor's two directed parts, and the roughness.
void find_tensor(const Image& canvas, const Planes& planes, const std::array<Image, 3>& tensor,
                 ThreadPool& thread_pool) {
  constexpr float kOfChroma = 1.5F;  // Its edges are that much fainter than they look.
  fill_sheets(tensor, thread_pool, [&](int y) HWY_ATTR {
    return [&canvas, &planes, y](int x, Floats* out) HWY_ATTR {
      Floats xx = all(0);
      Floats yy = all(0);
      Floats xy = all(0);
      for (int c = 0; c < planes.count; ++c) {
        Floats corners[4];
        hn::LoadInterleaved2(kFloat, clamped_row(planes.images[c], 2 * y) + 2 * x, corners[0],
                             corners[1]);
        hn::LoadInterleaved2(kFloat, clamped_row(planes.images[c], 2 * y + 1) + 2 * x, corners[2],
                             corners[3]);
        const Floats falling = corners[3] - corners[0];
        const Floats rising = corners[1] - corners[2];
        const Floats scale = all((c == 0 ? 1 : kOfChroma) / 2);
        const Floats dx = (falling + rising) * scale;
        const Floats dy = (falling - rising) * scale;
        xx = hn::MulAdd(dx, dx, xx);
        yy = hn::MulAdd(dy, dy, yy);
        xy = hn::MulAdd(dx, dy, xy);
      }
      out[0] = yy - xx;
      out[1] = xy * all(-2);
      // Roots keep one strong edge from counting as much as many weak ones.
      const auto rough = [&](int row, int parity) HWY_ATTR {
        hn::Vec<decltype(kBytes)> levels[2];
        hn::LoadInterleaved2(kBytes, clamped_row<std::uint8_t>(canvas, row) + 2 * x, levels[0],
                             levels[1]);
        Floats smooth[2];
        hn::LoadInterleaved2(kFloat, clamped_row(planes.images[0], row) + 2 * x, smooth[0],
                             smooth[1]);
        return hn::Abs(hn::ConvertTo(kFloat, hn::PromoteTo(kInt, levels[parity])) - smooth[parity]);
      };
      out[2] = hn::Sqrt((rough(2 * y, 0) + rough(2 * y + 1, 0)) * all(0.5F));
    };
  });
}

void normalise_flow(const Image& cosine, const Image& sine, ThreadPool& thread_pool) {
  constexpr float kAimless = 0.01F;  // The square of a tensor that rounding alone gives.
  fill_sheets<2>({cosine, sine}, thread_pool, [&](int y) HWY_ATTR {
    return [a = cosine.row<float>(y), b = sine.row<float>(y)](int x, Floats* out) HWY_ATTR {
      const Floats scale =
          all(1) /
          hn::Sqrt(hn::MulAdd(at(a, x), at(a, x), hn::MulAdd(at(b, x), at(b, x), all(kAimless))));
      out[0] = at(a, x) * scale;
      out[1] = at(b, x) * scale;
    };
  });
}

// The second difference along the flow takes the diagonal that is nearer to it.
void diffuse_along(const Flow& flow, float time, const Image& sheet, const Image& output,
                   ThreadPool& thread_pool) {
  fill_sheets<1>({output}, thread_pool, [&](int y) HWY_ATTR {
    return [above = clamped_row(sheet, y - 1), row = clamped_row(sheet, y),
            below = clamped_row(sheet, y + 1), cosines = flow.cosine.row<float>(y),
            sines = flow.sine.row<float>(y), time](int x, Floats* out) HWY_ATTR {
      const Floats own = at(row, x);
      const Floats across = at(row, x - 1) + at(row, x + 1);
      const Floats down = at(above, x) + at(below, x);
      const Floats diagonal =
          hn::IfThenElse(at(sines, x) > all(0), at(above, x - 1) + at(below, x + 1),
                         at(above, x + 1) + at(below, x - 1));
      const Floats round = hn::NegMulAdd(own, all(4), across + down);
      const Floats slanted = hn::NegMulAdd(own, all(2), diagonal) - round;
      out[0] = hn::MulAdd(hn::MulAdd(hn::Abs(at(sines, x)), slanted,
                                     hn::MulAdd(at(cosines, x), across - down, round)),
                          all(time / 2), own);
    };
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(find_tensor);
HWY_EXPORT(normalise_flow);
HWY_EXPORT(diffuse_along);

Flow FlowFinder::find(const CartoonPlan& plan, const Image& canvas, const Planes& planes,
                      ThreadPool& thread_pool) {
  // In units at half the size. The second is about an eye, which must not count as texture.
  constexpr double kDirectionSigma = 1.3;
  constexpr double kRoughnessSigma = 7;
  const Image& luma = planes.images[0];
  std::array<Image, 3> parts;
  for (int i = 0; i < 3; ++i)
    parts[i] = tensor_[i].sheet(divide_up(luma.width, 2), divide_up(luma.height, 2));
  HWY_DYNAMIC_DISPATCH(find_tensor)(canvas, planes, parts, thread_pool);
  for (int i = 0; i < 3; ++i) {
    const Blur kernel((i < 2 ? kDirectionSigma : kRoughnessSigma) * plan.unit);
    parts[i] = resample(blur(parts[i], kernel, blurred_.like(parts[i]), thread_pool), {1, 1},
                        flow_[i].like(luma), thread_pool);
  }
  HWY_DYNAMIC_DISPATCH(normalise_flow)(parts[0], parts[1], thread_pool);
  return {parts[0], parts[1], parts[2]};
}

Image smooth_along(const Flow& flow, int steps, Image sheet, Image spare, ThreadPool& thread_pool) {
  // The long steps go first, so that the short ones damp what they stir up where the flow turns.
  for (int i = steps - 1; i >= 0; --i) {
    const double cosine = std::cos(std::numbers::pi * (2 * i + 1) / (4 * steps + 2));
    HWY_DYNAMIC_DISPATCH(diffuse_along)
    (flow, static_cast<float>(0.25 / (cosine * cosine)), sheet, spare, thread_pool);
    std::swap(sheet, spare);
  }
  return sheet;
}

}  // namespace fbl
#endif
