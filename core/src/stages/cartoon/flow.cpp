#include "stages/cartoon/flow.h"

#include <cmath>
#include <numbers>

#include "stages/blur.h"
#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/cartoon/flow.cpp"
#include <hwy/foreach_target.h>

#include "image/float_rows-inl.h"
#include "stages/cartoon/flow-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

constexpr hn::Rebind<std::uint8_t, FloatTag> kBytes;

// At half the planes' size: the structure tensor's two directed parts, its trace, and the
// roughness.
void find_tensor(Strip& /*strip*/, const Image& canvas, const ChannelStrips& planes,
                 const std::array<ImageStrip, 4>& tensor) {
  constexpr float kChromaWeight = 1.5F;  // Its edges are that much fainter than they look.
  constexpr float kLeastSlope = 1;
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
      // An edge counts by its slope and not the square, so a faint one keeps its own direction
      // beside a bold one.
      const Floats scale = all(1) / hn::Sqrt(xx + yy + all(kLeastSlope * kLeastSlope));
      out[0] = (yy - xx) * scale;
      out[1] = xy * all(-2) * scale;
      out[2] = (yy + xx) * scale;
      // Roots keep one strong edge from counting as much as many weak ones.
      const auto rough = [&](int row, int parity) HWY_ATTR {
        hn::Vec<decltype(kBytes)> levels[2];
        hn::LoadInterleaved2(kBytes, clamped_row<std::uint8_t>(canvas, row) + 2 * x, levels[0],
                             levels[1]);
        Floats smooth[2];
        hn::LoadInterleaved2(kFloat, clamped_row(planes[0], row) + 2 * x, smooth[0], smooth[1]);
        return hn::Abs(hn::ConvertTo(kFloat, hn::PromoteTo(kInt, levels[parity])) - smooth[parity]);
      };
      out[3] = hn::Sqrt((rough(2 * y, 0) + rough(2 * y + 1, 0)) * all(0.5F));
    };
  });
}

void normalise_flow(Strip& /*strip*/, const ChannelStrips& tensor,
                    const std::array<ImageStrip, 2>& flow) {
  constexpr float kLeastTrace = 0.02F;  // What rounding alone gives.
  // Coherences, from 0 for a tensor without a direction to 1 for a straight edge.
  constexpr float kCorner = 0.5F;
  constexpr float kEdge = 0.9F;
  constexpr float kTiny = 1e-6F;
  for (int y = flow[0].top; y < flow[0].bottom; ++y) {
    for (int x = 0; x < flow[0].width; x += kLanes) {
      const Floats a = at(tensor[0].row<float>(y), x);
      const Floats b = at(tensor[1].row<float>(y), x);
      const Floats trace = at(tensor[2].row<float>(y), x) + all(kLeastTrace);
      const Floats directed = hn::Sqrt(hn::MulAdd(a, a, hn::MulAdd(b, b, all(kTiny))));
      const Floats scale = ramp(directed / trace, kCorner, kEdge) / directed;
      store_samples(FlowRow::encode(a * scale), flow[0].row<std::uint8_t>(y) + x);
      store_samples(FlowRow::encode(b * scale), flow[1].row<std::uint8_t>(y) + x);
    }
  }
}

namespace {

// One explicit step. The second difference along the flow takes the diagonal that is nearer to it.
HWY_INLINE void diffuse_rows(const Image& cosine, const Image& sine, float time, const Image& input,
                             const ImageStrip& output) {
  fill_rows(std::array{output}, [&](int y) HWY_ATTR {
    return [above = clamped_row(input, y - 1), row = clamped_row(input, y),
            below = clamped_row(input, y + 1), flow = FlowRow(cosine, sine, y),
            time](int x, Floats* out) HWY_ATTR {
      const FlowVector along = flow[x];
      const Floats own = at(row, x);
      const Floats across = at(row, x - 1) + at(row, x + 1);
      const Floats down = at(above, x) + at(below, x);
      const Floats diagonal =
          hn::IfThenElse(along.sine > all(0), at(above, x - 1) + at(below, x + 1),
                         at(above, x + 1) + at(below, x - 1));
      const Floats laplacian = hn::NegMulAdd(own, all(4), across + down);
      const Floats slanted = hn::NegMulAdd(own, all(2), diagonal) - laplacian;
      out[0] = hn::MulAdd(
          hn::MulAdd(hn::Abs(along.sine), slanted,
                     hn::MulAdd(along.cosine, across - down, laplacian * along.certainty)),
          all(time / 2), own);
    };
  });
}

}  // namespace

// Takes a strip through all the steps while it is in cache. Each step but the last also makes the
// rows around the strip that the later ones read.
void diffuse_along(Strip& strip, const Image& cosine, const Image& sine, int steps, Image input,
                   const ImageStrip& output) {
  Image shape = output;
  shape.height = kStripHeight + 2 * (steps + 1);
  std::array<Image, 2> buffers;
  for (Image& buffer : buffers) {
    auto* memory = strip.scratch.take<std::byte>(padded_size(shape));
    if (memory != nullptr) buffer = padded_image(shape, memory);
  }
  const auto rows_around = [&](int radius) {
    ImageStrip rows = output;
    rows.top = std::max(output.top - radius, 0);
    rows.bottom = std::min(output.bottom + radius, output.height);
    assert(rows.bottom - rows.top <= shape.height);
    if (radius > 0) {
      rows.stride = buffers[radius % 2].stride;
      rows.data = buffers[radius % 2].data - rows.top * rows.stride;
    }
    return rows;
  };
  if (output.top >= output.bottom) return;
  if (input.type == SampleType::kU8) {
    const ImageStrip floats = rows_around(steps);
    for (int y = floats.top; y < floats.bottom; ++y) {
      load_row(input, 0, y, input.width, floats.row<float>(y));
      pad_row(floats.row<float>(y), input.width);
    }
    input = floats;
  }
  // The long steps go first, so that the short ones damp what they stir up where the flow turns.
  for (int i = steps - 1; i >= 0; --i) {
    const ImageStrip rows = rows_around(i);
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
  constexpr double kDirectionSigma = 1.3;  // In units at half the size.
  // At a quarter of the size. It is about an eye, which must not count as texture.
  constexpr double kRoughnessSigma = 3.5;
  std::array<Written, 4> parts;
  for (Written& part : parts) part = writes(builder.image(plan.canvas().reduced(2, 2)));
  builder.add_kernel("structure tensor", FBL_DISPATCH(find_tensor), reads(canvas), reads(blurred),
                     parts);
  std::array<Input, 3> tensor;
  for (int i = 0; i < 3; ++i)
    tensor[i] = reads(gaussian_blur(builder, parts[i].image, kDirectionSigma * plan.unit));
  const std::array halves{writes(image_of_bytes(builder, *parts[0].image)),
                          writes(image_of_bytes(builder, *parts[0].image))};
  builder.add_kernel("flow", FBL_DISPATCH(normalise_flow), tensor, halves);
  const auto whole = [&](const Written& half) {
    return resample(builder, half.image, {1, 1}, half.image->sized_like(plan.canvas()));
  };
  return {whole(halves[0]), whole(halves[1]),
          gaussian_blur(builder, downsample(builder, parts[3].image, 1, 1),
                        kRoughnessSigma * plan.unit)};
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
