#include "stages/cartoon/flow.h"

#include <cmath>
#include <numbers>

#include "stages/blur.h"
#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/cartoon/flow.cpp"
#include <hwy/foreach_target.h>

#include "image/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

constexpr hn::Rebind<std::uint8_t, FloatTag> kBytes;

// At half the planes' size: the structure tensor's two directed parts, and the roughness.
void find_tensor(Strip& /*strip*/, const Image& canvas, const ChannelStrips& planes,
                 const ChannelStrips& tensor) {
  constexpr float kChromaWeight = 1.5F;  // Its edges are that much fainter than they look.
  fill_rows(tensor, [&](int y) HWY_ATTR {
    return [&canvas, &planes, y](int x, Floats* out) HWY_ATTR {
      Floats xx = all(0);
      Floats yy = all(0);
      Floats xy = all(0);
      for (int c = 0; c < kFrameChannels && planes[c].data != nullptr; ++c) {
        Floats corners[4];
        hn::LoadInterleaved2(kFloat, clamped_row(planes[c], 2 * y) + 2 * x, corners[0], corners[1]);
        hn::LoadInterleaved2(kFloat, clamped_row(planes[c], 2 * y + 1) + 2 * x, corners[2],
                             corners[3]);
        const Floats falling = corners[3] - corners[0];
        const Floats rising = corners[1] - corners[2];
        const Floats scale = all((c == 0 ? 1 : kChromaWeight) / 2);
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
        hn::LoadInterleaved2(kFloat, clamped_row(planes[0], row) + 2 * x, smooth[0], smooth[1]);
        return hn::Abs(hn::ConvertTo(kFloat, hn::PromoteTo(kInt, levels[parity])) - smooth[parity]);
      };
      out[2] = hn::Sqrt((rough(2 * y, 0) + rough(2 * y + 1, 0)) * all(0.5F));
    };
  });
}

void normalise_flow(Strip& /*strip*/, const Image& cosine, const Image& sine,
                    const std::array<ImageStrip, 2>& outputs) {
  constexpr float kIsotropicEnergy = 0.01F;  // The square of a tensor that rounding alone gives.
  fill_rows(outputs, [&](int y) HWY_ATTR {
    return [a = cosine.row<float>(y), b = sine.row<float>(y)](int x, Floats* out) HWY_ATTR {
      const Floats scale =
          all(1) / hn::Sqrt(hn::MulAdd(at(a, x), at(a, x),
                                       hn::MulAdd(at(b, x), at(b, x), all(kIsotropicEnergy))));
      out[0] = at(a, x) * scale;
      out[1] = at(b, x) * scale;
    };
  });
}

namespace {

// One explicit step. The second difference along the flow takes the diagonal that is nearer to it.
HWY_INLINE void diffuse_rows(const Image& cosine, const Image& sine, float time, const Image& input,
                             const ImageStrip& output) {
  fill_rows(std::array{output}, [&](int y) HWY_ATTR {
    return [above = clamped_row(input, y - 1), row = clamped_row(input, y),
            below = clamped_row(input, y + 1), cosines = cosine.row<float>(y),
            sines = sine.row<float>(y), time](int x, Floats* out) HWY_ATTR {
      const Floats own = at(row, x);
      const Floats across = at(row, x - 1) + at(row, x + 1);
      const Floats down = at(above, x) + at(below, x);
      const Floats diagonal =
          hn::IfThenElse(at(sines, x) > all(0), at(above, x - 1) + at(below, x + 1),
                         at(above, x + 1) + at(below, x - 1));
      const Floats laplacian = hn::NegMulAdd(own, all(4), across + down);
      const Floats slanted = hn::NegMulAdd(own, all(2), diagonal) - laplacian;
      out[0] = hn::MulAdd(hn::MulAdd(hn::Abs(at(sines, x)), slanted,
                                     hn::MulAdd(at(cosines, x), across - down, laplacian)),
                          all(time / 2), own);
    };
  });
}

}  // namespace

// Takes a strip through all the steps while it is in cache. Each step but the last also makes the
// rows around the strip that the later ones read.
void diffuse_along(Strip& strip, const Image& cosine, const Image& sine, int steps, Image input,
                   const ImageStrip& output) {
  Image shape = input;
  shape.height = kStripHeight + 2 * (steps + 1);
  std::array<Image, 2> buffers;
  for (Image& buffer : buffers) {
    auto* memory = strip.scratch.take<std::byte>(padded_size(shape));
    if (memory != nullptr) buffer = padded_image(shape, memory);
  }
  // The long steps go first, so that the short ones damp what they stir up where the flow turns.
  for (int i = steps - 1; i >= 0 && output.top < output.bottom; --i) {
    ImageStrip rows = output;
    rows.top = std::max(output.top - i, 0);
    rows.bottom = std::min(output.bottom + i, output.height);
    assert(rows.bottom - rows.top <= shape.height);
    if (i > 0) {
      rows.stride = buffers[i % 2].stride;
      rows.data = buffers[i % 2].data - rows.top * rows.stride;
    }
    const double root = std::cos(std::numbers::pi * (2 * i + 1) / (4 * steps + 2));
    diffuse_rows(cosine, sine, static_cast<float>(0.25 / (root * root)), input, rows);
    input = rows;
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(find_tensor);
HWY_EXPORT(normalise_flow);
HWY_EXPORT(diffuse_along);

Flow find_flow(Builder& builder, const CartoonPlan& plan, ImageRef canvas,
               const PictureRef& blurred) {
  // In units at half the size. The second is about an eye, which must not count as texture.
  constexpr double kDirectionSigma = 1.3;
  constexpr double kRoughnessSigma = 7;
  ChannelMaps parts;
  for (ImageRef& part : parts) part = builder.image(plan.canvas().reduced(2, 2));
  builder.add_kernel("structure tensor", FBL_DISPATCH(find_tensor), reads(canvas), reads(blurred),
                     writes(parts));
  for (int i = 0; i < 3; ++i) {
    const double sigma = (i < 2 ? kDirectionSigma : kRoughnessSigma) * plan.unit;
    parts[i] = resample(builder, gaussian_blur(builder, parts[i], sigma), {1, 1}, plan.canvas());
  }
  const Flow flow{builder.image(plan.canvas()), builder.image(plan.canvas()), parts[2]};
  builder.add_kernel("flow", FBL_DISPATCH(normalise_flow), reads(parts[0]), reads(parts[1]),
                     std::array{writes(flow.cosine), writes(flow.sine)});
  return flow;
}

ImageRef smooth_along(Builder& builder, const Flow& flow, int steps, ImageRef image) {
  ImageRef output = builder.image(image->float_map());
  builder.add_kernel("diffusion along the flow", FBL_DISPATCH(diffuse_along),
                     reads(flow.cosine, steps), reads(flow.sine, steps), steps, reads(image, steps),
                     writes(output));
  return output;
}

}  // namespace fbl
#endif
