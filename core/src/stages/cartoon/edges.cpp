#include "stages/cartoon/edges.h"

#include "stages/blur.h"
#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/cartoon/edges.cpp"
#include <hwy/foreach_target.h>

#include "image/missing-inl.h"
#include "image/resample-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

constexpr int kEdgeBlock = 4;

// The structure tensor's two directed parts and its trace, as means over blocks.
void sum_gradients(Strip& strip, const Image& canvas, const ChannelStrips& tensor) {
  constexpr int kRows = kEdgeBlock + 2;
  const int width = round_up(canvas.width, kEdgeBlock * kLanes);
  const std::ptrdiff_t pitch = width + 2 * kFloatRowPadding;
  auto* rows = strip.scratch.take<float>(kRows * pitch);
  auto* sums = strip.scratch.take<float>(3 * pitch);
  fill_rows(tensor, [&](int y) HWY_ATTR {
    const auto row = [=](int j) { return rows + j * pitch + kLanes; };
    for (int j = 0; j < kRows; ++j) {
      load_row(canvas, 0, std::clamp(kEdgeBlock * y + j - 1, 0, canvas.height - 1), canvas.width,
               row(j));
      pad_row(row(j), canvas.width, 1, width - canvas.width + 1);
    }
    for (int x = 0; x < width; x += kLanes) {
      Floats xx = all(0);
      Floats yy = all(0);
      Floats xy = all(0);
      for (int j = 1; j <= kEdgeBlock; ++j) {
        const Floats dx = at(row(j), x + 1) - at(row(j), x - 1);
        const Floats dy = at(row(j + 1), x) - at(row(j - 1), x);
        xx = hn::MulAdd(dx, dx, xx);
        yy = hn::MulAdd(dy, dy, yy);
        xy = hn::MulAdd(dx, dy, xy);
      }
      hn::StoreU(yy - xx, kFloat, sums + x);
      hn::StoreU(xy + xy, kFloat, sums + pitch + x);
      hn::StoreU(yy + xx, kFloat, sums + 2 * pitch + x);
    }
    return [=](std::ptrdiff_t x, Floats* out) HWY_ATTR {
      // A central difference is twice the slope.
      for (int i = 0; i < 3; ++i)
        out[i] = sums_of_four(sums + i * pitch + kEdgeBlock * x) *
                 all(0.25F / (kEdgeBlock * kEdgeBlock));
    };
  });
}

void rate_edges(Strip& /*strip*/, const ChannelStrips& tensor, const ImageStrip& edges) {
  // Coherences. A wrinkle or a lock of hair seldom keeps one direction as well as this.
  constexpr float kCurved = 0.58F;
  constexpr float kStraight = 0.86F;
  // Root mean squares of the slope. An edge of 7 levels has the first.
  constexpr float kTooFaint = 1;
  constexpr float kClear = 2;
  constexpr float kLeastEnergy = 1;  // Rounding and a smooth gradient have less.
  fill_rows(std::array{edges}, [&](int y) HWY_ATTR {
    return [=, a = tensor[0].row<float>(y), b = tensor[1].row<float>(y),
            trace = tensor[2].row<float>(y)](int x, Floats* out) HWY_ATTR {
      const Floats directed = hn::Sqrt(hn::MulAdd(at(a, x), at(a, x), at(b, x) * at(b, x)));
      out[0] = ramp(directed / (at(trace, x) + all(kLeastEnergy)), kCurved, kStraight) *
               ramp(hn::Sqrt(directed), kTooFaint, kClear);
    };
  });
}

void restore_edges(Strip& strip, const Image& canvas, const Image& flat, const Image& edges,
                   const ImageStrip& output) {
  constexpr float kRestored = 0.55F;  // With more, a face's creases get lines.
  ResampledRows edge_rows(edges, {2, 2}, strip.scratch);
  for (int y = output.top; y < output.bottom; ++y) {
    const auto* before = canvas.row<std::uint8_t>(y);
    const auto* after = flat.row<std::uint8_t>(y);
    const float* shares = edge_rows.row(y);
    store_row(output.row<std::uint8_t>(y), round_up(output.width, kLanes), [=](int x) HWY_ATTR {
      const Floats level = load_floats(after + x);
      return hn::MulAdd(load_floats(before + x) - level, at(shares, x) * all(kRestored), level);
    });
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(sum_gradients);
HWY_EXPORT(rate_edges);
HWY_EXPORT(restore_edges);

ImageRef find_straight_edges(Builder& builder, const CartoonPlan& plan, ImageRef canvas) {
  constexpr double kWindowSigma = 1.25;  // In units at a quarter of the size.
  const ImageSpec blocks = plan.canvas().reduced(4, 4);
  ChannelMaps tensor;
  for (ImageRef& part : tensor) part = builder.image(blocks);
  builder.add_kernel("straight edges", FBL_DISPATCH(sum_gradients), reads(canvas, 1),
                     writes(tensor));
  for (ImageRef& part : tensor) part = gaussian_blur(builder, part, kWindowSigma * plan.unit);
  ImageRef edges = builder.image(blocks);
  builder.add_kernel("straight edges", FBL_DISPATCH(rate_edges),
                     std::array{reads(tensor[0]), reads(tensor[1]), reads(tensor[2])},
                     writes(edges));
  return edges;
}

ImageRef restore_straight_edges(Builder& builder, ImageRef canvas, ImageRef flat, ImageRef edges) {
  ImageRef output = builder.image(flat->like());
  builder.add_kernel("straight edges", FBL_DISPATCH(restore_edges), reads(canvas), reads(flat),
                     reads(edges, Scaling{2, 2}), writes(output));
  return output;
}

}  // namespace fbl
#endif
